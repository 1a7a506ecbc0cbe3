"""Plots as files and images, cropped to what they show and headed by the model's name."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRect, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetrics,
    QImage,
    QPageSize,
    QPaintDevice,
    QPainter,
    QPdfWriter,
)
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from boresight.files import replacing
from boresight.problems import fault
from boresight_app.plots import theme

_SHARPNESS = 2  # pixels of a PNG to one on the screen
_MARGIN = 12  # pixels on the screen
_BLANK_TOLERANCE = 3  # a pixel within this many 255ths of the background counts as blank


def is_flat(plot: QWidget) -> bool:
    """Say whether a plot can be drawn as vectors, which one made by OpenGL cannot."""
    return getattr(plot, "is_flat", True)


def _blank_image(size: QSize) -> QImage:
    image = QImage(size * _SHARPNESS, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_SHARPNESS)
    image.fill(QColor(theme.current().paper))
    return image


def _drawn_area(plot: QWidget) -> QRect:
    """Return the smallest rectangle of the plot outside which there is only background."""
    image = _blank_image(plot.size())
    with QPainter(image) as painter:
        plot.draw(painter)  # type: ignore[attr-defined]
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)  # type: ignore[arg-type]
    paper = QColor(theme.current().paper)
    blank = paper.blue(), paper.green(), paper.red()  # in the order of the bytes of a pixel
    is_drawn = abs(pixels[..., :3].astype(np.int16) - blank).max(axis=2) > _BLANK_TOLERANCE
    if not is_drawn.any():
        return plot.rect()
    rows = np.flatnonzero(is_drawn.any(axis=1)) // _SHARPNESS
    columns = np.flatnonzero(is_drawn.any(axis=0)) // _SHARPNESS
    return QRect(columns[0], rows[0], columns[-1] - columns[0] + 1, rows[-1] - rows[0] + 1)


class _Picture:
    """A page that holds the drawn part of a plot, under a name and within a margin."""

    def __init__(self, plot: QWidget, name: str) -> None:
        self._plot, self._name = plot, name
        self._part = _drawn_area(plot)
        self._font = theme.scaled_font(plot.font(), 1.3, bold=True)
        metrics = QFontMetrics(self._font)
        self._heading_height = metrics.height() + 8 if name else 0
        width = max(self._part.width(), metrics.horizontalAdvance(name))
        self.size = QSize(
            width + 2 * _MARGIN, self._part.height() + self._heading_height + 2 * _MARGIN
        )

    def draw(self, device: QPaintDevice) -> None:
        colours, part = theme.current(), self._part
        page = QRect(0, 0, self.size.width(), self.size.height())
        with QPainter(device) as painter:
            painter.fillRect(page, QColor(colours.paper))
            painter.save()
            painter.translate(_MARGIN - part.left(), _MARGIN + self._heading_height - part.top())
            self._plot.draw(painter)  # type: ignore[attr-defined]
            painter.restore()
            painter.setFont(self._font)
            painter.setPen(QColor(colours.ink))
            painter.drawText(
                page.translated(_MARGIN, _MARGIN), Qt.AlignmentFlag.AlignLeft, self._name
            )


def image_of(plot: QWidget, name: str = "") -> QImage:
    """Return a plot as an image, cropped and headed by `name`, at twice the screen's resolution."""
    picture = _Picture(plot, name)
    image = _blank_image(picture.size)
    picture.draw(image)
    image.setText("Title", name)
    return image


def save_picture(plot: QWidget, path: Path, name: str = "") -> None:
    """Write a PNG, an SVG or a PDF, as the suffix says. `name` is the model's."""
    suffix, buffer = path.suffix.lower(), QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if suffix == ".png":
        image_of(plot, name).save(buffer, "PNG")  # type: ignore[call-overload]
    elif suffix == ".svg" and is_flat(plot):
        picture, drawing = _Picture(plot, name), QSvgGenerator()
        drawing.setOutputDevice(buffer)
        drawing.setResolution(plot.logicalDpiX())
        drawing.setSize(picture.size)
        drawing.setViewBox(QRect(0, 0, picture.size.width(), picture.size.height()))
        drawing.setTitle(name or "Boresight")
        picture.draw(drawing)
    elif suffix == ".pdf" and is_flat(plot):
        picture, page = _Picture(plot, name), QPdfWriter(buffer)
        page.setResolution(plot.logicalDpiX())
        page.setTitle(name)
        inches = picture.size.toSizeF() / plot.logicalDpiX()
        page.setPageSize(
            QPageSize(inches, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch)
        )
        page.setPageMargins(QMarginsF())
        picture.draw(page)
    else:
        formats = ".png, .svg or .pdf" if is_flat(plot) else ".png"
        raise fault(0, f"this plot can be saved as {formats}")
    with replacing(path) as stream:
        stream.write(buffer.data().data())
