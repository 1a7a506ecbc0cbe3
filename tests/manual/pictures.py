"""Takes the manual's pictures by working the window. Name scenes to take only theirs.

It needs a display with OpenGL, such as `xvfb-run -a -s '-screen 0 1600x1000x24'` gives.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1]))  # tests, where the driver is

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, qRgb
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from pytestqt.qt_compat import qt_api
from pytestqt.qtbot import QtBot
from scipy.cluster.vq import vq

from boresight_app.shell.application import prepare
from driver import Driver, pixels, point
from manual.lessons import LESSONS
from manual.reader import Reader
from support import ROOT

FOLDER = ROOT / "docs" / "pictures"
_EXACT_COLOURS = 24
_DRAWING_MS = 500  # for panes that redraw after a pause


def in_256_colours(rgb):
    """Return an image that takes a third of the room. The commonest colours stay exact."""
    codes = rgb @ [1 << 16, 1 << 8, 1]
    colours, first, index, counts = np.unique(
        codes.ravel(), return_index=True, return_inverse=True, return_counts=True
    )
    points = rgb.reshape(-1, 3)[first].astype(float)
    palette = points[np.argsort(-counts)[:_EXACT_COLOURS]]
    # Add in turn the colour that is worst served, allowing a little for how much there is of it.
    distances = vq(points, palette)[1]
    while len(palette) < min(256, len(colours)):
        worst = points[np.argmax(distances * counts**0.25)]
        palette = np.vstack([palette, worst])
        distances = np.minimum(distances, np.linalg.norm(points - worst, axis=1))
    chosen = vq(points, palette)[0][index].astype(np.uint8)
    height, width = codes.shape
    image = QImage(chosen.tobytes(), width, height, width, QImage.Format.Format_Indexed8).copy()
    image.setColorTable([qRgb(*map(int, colour)) for colour in palette])
    return image


def take(name, widget, shaded=False):
    """Save a widget's picture. One with `shaded` surfaces keeps all its colours."""
    QTest.qWait(_DRAWING_MS)
    picture = widget.grab().toImage() if shaded else in_256_colours(pixels(widget))
    path = FOLDER / f"{name}.png"
    assert picture.save(str(path), quality=0)  # for a PNG, that is the most compression
    print(f"{path.name}: {picture.width()} by {picture.height()}, {path.stat().st_size:,} bytes")


def first_sight(user):
    user.tool("Run")  # so that the time shown is not that of loading the solver
    user.tool("AGT")
    user.reveal("Variables")
    user.tool("3-D")
    take("window", user.window, shaded=True)
    user.tool("Polar")
    take("polar", user.pane("Polar"))


def drawing(user):
    """A half square, with its last wire still following the mouse."""
    model, tables = user.pane("Model"), user.pane("Tables")
    user.keys("Ctrl+N")
    user.fill(tables.conditions.frequency, "14.2")
    user.choose(tables.conditions.ground, "Real ground")
    user.click(model.drawing.switch)
    *corners, last = (
        point(complex(model.view.pixels_of(np.array([0.0, y, z]))))
        for y, z in ((-5, 2), (-5, 7), (5, 7), (5, 3))
    )
    for corner in corners:
        user.click(model.view, corner)
    QTest.mouseMove(model.view, last)
    take("drawing", model)


def scenes():
    """Return each scene's function by name. It is given a new window."""
    found = {"first_sight": first_sight, "drawing": drawing}
    for lesson, page in LESSONS.items():
        found[lesson.__name__] = lambda user, lesson=lesson, page=page: lesson(
            Reader(user, page, take)
        )
    return found


def main(names):
    qt_api.set_qt_api("pyside6")
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)
    prepare(QApplication([]))
    for name in names or scenes():
        with TemporaryDirectory() as folder:
            user = Driver(QtBot(None), Path(folder), [], [])
            try:
                user.window.start(None)
                user.settle()
                scenes()[name](user)
            finally:
                user.close()


if __name__ == "__main__":
    main(sys.argv[1:])
