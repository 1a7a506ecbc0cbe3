<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="text/x-nec">
    <comment>NEC antenna deck</comment>
    <sub-class-of type="text/plain"/>
    <icon name="boresight"/>
    <glob pattern="*.nec"/>
  </mime-type>
</mime-info>
