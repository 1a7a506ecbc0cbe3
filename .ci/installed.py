"""Opens an installed Boresight's window and checks that its examples and icons came with it."""

import sys
from pathlib import Path

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import boresight
from boresight_app import examples
from boresight_app.core.home import Home
from boresight_app.shell.main_window import MainWindow

assert Path(boresight.__file__).is_relative_to(sys.prefix)
assert Path(sys.prefix, "bin", "boresight-gui").exists()
application = QApplication([])
window = MainWindow(Home())
window.show()
window.commands[examples.FIRST].trigger()
window.commands["3-D"].trigger()
while window.core.busy:
    QTest.qWait(20)
assert window.docks["3-D"].widget().view.saved
assert "QSlider" in application.styleSheet()
assert not window.commands["Polar"].icon().isNull()
count = sum(map(len, examples.examples().values()))
strip = window.features["results"].bars["Results"]
print(f"The window solved and drew one of {count} examples: {strip.values['Impedance'].text()}")
window.close()
