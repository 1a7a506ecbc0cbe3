"""Plots as files and images."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRect
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from boresight.files import replacing
from boresight.problems import fault

_SHARPNESS = 2  # pixels of a PNG to one on the screen


def is_flat(plot: QWidget) -> bool:
    """Whether it can be drawn as vectors."""
    return hasattr(plot, "draw")


def _draw(plot: QWidget, device: QPaintDevice) -> None:
    with QPainter(device) as painter:
        plot.draw(painter)  # type: ignore[attr-defined]


def image_of(plot: QWidget) -> QImage:
    if not is_flat(plot):
        return plot.picture()  # type: ignore[attr-defined]
    image = QImage(plot.size() * _SHARPNESS, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_SHARPNESS)
    _draw(plot, image)
    return image


def save_picture(plot: QWidget, path: Path) -> None:
    suffix, buffer = path.suffix.lower(), QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if suffix == ".png":
        image_of(plot).save(buffer, "PNG")  # type: ignore[call-overload]
    elif suffix == ".svg" and is_flat(plot):
        drawing = QSvgGenerator()
        drawing.setOutputDevice(buffer)
        drawing.setResolution(plot.logicalDpiX())
        drawing.setSize(plot.size())
        drawing.setViewBox(QRect(plot.rect()))
        drawing.setTitle("Boresight")
        _draw(plot, drawing)
    elif suffix == ".pdf" and is_flat(plot):
        page = QPdfWriter(buffer)
        page.setResolution(plot.logicalDpiX())
        inches = plot.size().toSizeF() / plot.logicalDpiX()
        page.setPageSize(
            QPageSize(inches, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch)
        )
        page.setPageMargins(QMarginsF())
        _draw(plot, page)
    else:
        raise fault(
            0, f"this plot can be saved as {'.png, .svg or .pdf' if is_flat(plot) else '.png'}"
        )
    with replacing(path) as stream:
        stream.write(buffer.data().data())
