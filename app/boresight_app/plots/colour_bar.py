"""Colouring values from 0 to 1, and the bar that explains it."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter

from boresight.constants import Array
from boresight_app.plots import theme


@cache
def colour_table() -> Array:
    """Return the colour scale as (256, 4) RGBA values from 0 to 1.

    The ends of the "turbo" map are cut off, since they are hard to see against the background.
    """
    return pg.colormap.get("turbo").getLookupTable(0.08, 0.94, 256, alpha=True, mode="float")


def coloured(shares: Array) -> Array:
    """Return the RGBA colours (..., 4) of values from 0 to 1. Values outside that are clipped."""
    return colour_table()[(np.clip(shares, 0, 1) * 255).astype(int)]


def draw_bar(painter: QPainter, view: QRectF, title: str, ticks: Mapping[float, str]) -> None:
    """Draw the bar at the top right of a view, with labels at shares of its height."""
    bar = QRectF(view.right() - 16, view.top() + 30, 8, min(0.36 * view.height(), 200))
    gradient = QLinearGradient(bar.bottomLeft(), bar.topLeft())
    for share in np.linspace(0, 1, 17):
        gradient.setColorAt(share, QColor.fromRgbF(*coloured(share).tolist()))
    painter.fillRect(bar, gradient)
    painter.setPen(QColor(theme.current().faint))
    right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
    painter.drawText(QRectF(bar.right() - 200, bar.top() - 26, 200, 18), right, title)
    last_label_y = -np.inf
    for share, text in sorted(ticks.items(), reverse=True):
        y = bar.bottom() - share * bar.height()
        if y - last_label_y < painter.fontMetrics().height() - 1:  # it would run into the one above
            continue
        last_label_y = y
        painter.drawLine(QPointF(bar.left() - 2, y), QPointF(bar.left(), y))
        painter.drawText(QRectF(bar.left() - 104, y - 9, 100, 18), right, text)
