"""Works the window as a user does, with clicks and keys."""

import re
from unittest.mock import patch
from xml.etree import ElementTree

import numpy as np
from PySide6.QtCore import QBuffer, QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QKeySequence, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from boresight_app.core.data_folder import DataFolder
from boresight_app.examples import example
from boresight_app.shell.main_window import MainWindow
from boresight_app.widgets import dialogs
from support import text

LEFT = Qt.MouseButton.LeftButton


def pixels(picture):
    """(rows, columns, RGB) of a widget or an image."""
    image = picture if isinstance(picture, QImage) else picture.grab().toImage()
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return (
        np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)
    )


def count(picture, colour):
    return int((abs(pixels(picture) - QColor(colour).getRgb()[:3]).max(axis=2) < 30).sum())


def vivid(picture):
    return int((np.ptp(pixels(picture), axis=2) > 80).sum())


def words(plot):
    """Every piece of text that a plot draws, with its tick labels, in the order drawn."""
    buffer, drawing = QBuffer(), QSvgGenerator()
    drawing.setOutputDevice(buffer)
    drawing.setResolution(plot.logicalDpiX())
    drawing.setSize(plot.size())
    with QPainter(drawing) as painter:
        if getattr(plot, "is_flat", True):
            plot.draw(painter)
        else:
            plot.annotate(painter)
    root = ElementTree.fromstring(bytes(buffer.data().data()))
    return [node.text.strip() for node in root.findall(".//{*}text") if node.text]


def lettering(plot):
    """All of a plot's text as one string, since Greek letters split it into pieces."""
    return " ".join(words(plot))


def reading(plot, name):
    """The value that a plot prints under a name."""
    drawn = words(plot)
    return drawn[drawn.index(name) + 1]


def numbers(plot):
    """The bare numbers that a plot draws, which are its tick labels."""
    return [float(word) for word in words(plot) if re.fullmatch(r"-?[\d.]+(e[-+]\d+)?", word)]


def cells(table):
    return [
        [table.item(line, column).text() for column in range(table.columnCount())]
        for line in range(table.rowCount())
    ]


def point(place):
    return QPoint(round(place.real), round(place.imag))


class Driver:
    def __init__(self, qtbot, folder, answers, asked):
        self.qtbot, self.folder, self.answers, self.asked = qtbot, folder, answers, asked
        self.window = MainWindow(DataFolder(folder / "home"))
        self.core, self.editor = self.window.core, self.pane("Deck").editor
        self.solving, self.status = self.core.solving, self.window.statusBar()
        self.strip = self.window.features["results"].bars["Results"]
        (self.step_box,) = self.window.features["surface"].tools.values()
        self.window.showNormal()
        self.window.resize(1366, 740)
        qtbot.waitExposed(self.window)
        self.activate()
        qtbot.waitUntil(lambda: bool(self.pane("Model").view or self.pane("Model").message.text()))

    def pane(self, name):
        return self.window.docks[name].widget()

    def activate(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    def close(self):
        if self.window:
            with patch.object(dialogs, "ask", return_value=dialogs.Button.Discard):
                self.window.close()
            assert all(worker.close(60) for worker in self.core.tasks.workers)
            self.window.deleteLater()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        self.window = None

    def settle(self):
        def idle():
            timers = [timer for timer in self.solving.findChildren(QTimer) if timer.isActive()]
            return not (self.core.busy or timers)

        for _ in range(2):
            QTest.qWait(1)
            self.qtbot.waitUntil(idle, timeout=180_000)

    def open(self, cards):
        self.core.document.start(text(cards), "Test")
        self.settle()

    def example(self, title):
        self.do(title)
        assert self.editor.text == example(title)

    def tool(self, name, settle=True):
        self.click(
            self.window.commands.toolbar.widgetForAction(self.window.commands[name]), settle=settle
        )

    def do(self, name):
        self.window.commands[name].trigger()
        self.settle()

    def with_file(self, action, name):
        """Do something that asks for a file, and answer with that name."""
        answer = (str(self.folder / name), "")
        with (
            patch.object(QFileDialog, "getSaveFileName", return_value=answer),
            patch.object(QFileDialog, "getOpenFileName", return_value=answer),
        ):
            self.do(action) if isinstance(action, str) else self.click(action)
        return self.folder / name

    def reveal(self, name):
        self.window.docks.reveal(name)
        self.settle()

    def click(self, widget, at=None, button=LEFT, settle=True):
        assert widget.isVisible()
        assert widget.isEnabled()
        QTest.mouseClick(
            widget, button, pos=at or QPoint(min(8, widget.width() // 2), widget.height() // 2)
        )
        if settle:
            self.settle()

    def drag(self, widget, start, end, button=LEFT, release=True):
        QTest.mousePress(widget, button, pos=start)
        for step in range(1, 5):
            QTest.mouseMove(widget, start + (end - start) * step / 4)
        if release:
            QTest.mouseRelease(widget, button, pos=end)
        self.settle()

    def keys(self, sequence, widget=None):
        (widget or self.editor).setFocus()
        QTest.keySequence(widget or self.editor, QKeySequence(sequence))
        self.settle()

    def choose(self, box, label):
        assert box.isVisible()
        box.setCurrentIndex(index := [box.itemText(i) for i in range(box.count())].index(label))
        box.activated.emit(index)
        self.settle()

    def fill(self, field, value):
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, value)
        QTest.keyClick(field, Qt.Key.Key_Return)
        self.settle()

    def retype(self, old, new, settle=True):
        self.editor.setTextCursor(self.editor.document().find(old))
        assert self.editor.textCursor().selectedText() == old
        QTest.keyClicks(self.editor, new)
        self.pane("Deck").completion.popup().hide()
        if settle:
            self.settle()

    def figure(self, name):
        return self.strip.values[name].text()
