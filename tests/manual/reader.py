"""Someone who follows a page of the manual in the window, with real clicks and keys."""

import re

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QTabBar

from driver import LEFT
from support import ROOT


def label(thing):
    """Return the words on a button or a menu's item."""
    return thing.text().replace("&", "").rstrip("…")


class Reader:
    """Each action first finds its own words on the page, after those of the action before.

    So the page cannot name a control, a value or a figure that the window does not have.
    `camera(name, widget)` is called where the page has a picture.
    """

    def __init__(self, user, page, camera=None):
        self.user, self._camera = user, camera
        self.page = (ROOT / "docs" / page).read_text("utf-8")
        self._unread = " ".join(self.page.split())

    def reads(self, words):
        _, found, rest = self._unread.partition(words)
        assert found, f"the page does not go on to say {words!r}, but {self._unread[:400]!r}"
        self._unread = rest

    def sees(self, picture, widget):
        self.reads(f"(pictures/{picture}.png)")
        if self._camera:
            self._camera(picture, widget)

    def figure(self, name):
        """Return the first number in a figure of the strip."""
        return float(re.match(r"-?[\d.]+", self.user.figure(name).replace("−", "-"))[0])

    def impedance(self):
        return complex(
            re.sub(r"j([\d.]+)Ω", r"\1j", self.user.figure("Impedance").replace(" ", ""))
        )

    def chooses(self, path, settle=True):
        """Click through the menus, given as "File > Save"."""
        self.reads(f"**{path}**")
        menu = self.user.window.menuBar()
        for name in path.split(" > "):
            menu = self._click_item(menu, name)
        if settle:
            self.user.settle()
            self.user.activate()

    def _click_item(self, menu, name):
        (action,) = (each for each in menu.actions() if label(each) == name)
        assert menu.isVisible() and action.isEnabled()
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
        if submenu := action.menu():
            self.user.qtbot.waitUntil(submenu.isVisible)
        return submenu

    def chooses_from(self, button, name):
        """Click a button with a menu, and then an item. The click lasts until the menu closes."""
        self.reads(f"**{label(button)}**")
        self.reads(f"**{name}**")
        QTimer.singleShot(0, lambda: self._click_item(button.menu(), name))
        self.user.click(button)
        self.user.activate()

    def in_dialog(self, path, steps):
        """Choose a command that opens a dialog, and call `steps(dialog)` while that is up."""
        failures = []

        def answer():
            if not (dialog := QApplication.activeModalWidget()):
                return QTimer.singleShot(10, answer)
            try:
                dialog.activateWindow()
                self.user.qtbot.waitUntil(dialog.isActiveWindow)
                steps(dialog)
            except BaseException as failure:
                failures.append(failure)
                dialog.reject()

        QTimer.singleShot(0, answer)
        self.chooses(path)
        if failures:
            raise failures[0]

    def clicks(self, name, within=None, settle=True):
        """Click the one button in sight that has this name, by default on the toolbar."""
        self.reads(f"**{name}**")
        buttons = (within or self.user.window.commands.toolbar).findChildren(QAbstractButton)
        (button,) = (each for each in buttons if each.isVisible() and label(each) == name)
        self.user.click(button, settle=settle)

    def opens_tab(self, name):
        self.reads(f"**{name}** tab")
        ((bar, index),) = (
            (bar, index)
            for bar in self.user.window.findChildren(QTabBar)
            for index in range(bar.count())
            if bar.isVisible() and re.fullmatch(rf"{name}( \(\d+\))?", bar.tabText(index))
        )
        self.user.click(bar, bar.tabRect(index).center())

    def picks(self, box, choice, mark="**"):
        """Open a list, move to a choice with the arrow keys, and press Enter."""
        self.reads(f"{mark}{choice}{mark}")
        assert box.isVisible() and box.findText(choice) >= 0
        QTest.mouseClick(box, LEFT)
        QTest.keyClick(box.view(), Qt.Key.Key_Home)
        for _ in range(box.findText(choice)):
            QTest.keyClick(box.view(), Qt.Key.Key_Down)
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        self.user.settle()
        assert box.currentText() == choice

    def types(self, text, field, enter=True):
        self.reads(f"`{text}`")
        self.user.click(field, settle=False)
        QTest.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClicks(field, text + "\r" * enter)
        self.user.settle()

    def types_in_table(self, text, table):
        """Type over the selected cell, whose editor opens at the first key."""
        self.reads(f"`{text}`")
        for key in text + "\r":
            QTest.keyClicks(table.focusWidget() or table, key)
        self.user.settle()

    def click_cell(self, table, row, column, at_left=False):
        place = table.visualRect(table.model().index(row, column))
        spot = QPoint(place.left() + 10, place.center().y()) if at_left else place.center()
        self.user.click(table.viewport(), spot)
        table.setFocus()
