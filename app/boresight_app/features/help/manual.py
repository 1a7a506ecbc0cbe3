"""The manual's window: its contents or the results of a search, beside a page."""

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import cycle

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QKeySequence, QMouseEvent, QShortcut
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QSplitter,
    QTextBrowser,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from boresight_app.core.core import Core
from boresight_app.features.help.page_view import PageView
from boresight_app.features.help.pages import FRONT_PAGE, Manual, manual_folder
from boresight_app.plots import theme
from boresight_app.widgets import dialogs
from boresight_app.widgets.controls import configured

_LINK_ROLE = Qt.ItemDataRole.UserRole
_SIZE = (1120, 780)  # pixels, if the screen has the room
_SIDE_WIDTH = 260


@dataclass(frozen=True)
class _Visit:
    """A place in the manual that Back or Forward returns to."""

    page: str
    scrolled: int  # pixels


class ManualWindow(QWidget):
    """A window beside the main one, so that the tutorial can be read while it is followed."""

    def __init__(self, core: Core) -> None:
        # It has no parent, or it would always cover the main window. It must still close with it.
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        core.destroyed.connect(self.deleteLater)
        self.manual: Manual | None = None
        self.page = ""
        self._back_history: list[_Visit] = []
        self._forward_history: list[_Visit] = []
        self._entries: dict[str, QTreeWidgetItem] = {}  # of the contents, by link
        self.back, self.forward = QPushButton("Back"), QPushButton("Forward")
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.contents = configured(QTreeWidget(), headerHidden=True, indentation=14)
        self.match_list = configured(QTextBrowser(openLinks=False), visible=False)
        self._match_links: Iterator[str] = iter(())  # Enter opens each in turn
        self.view = PageView(manual_folder())
        self._lay_out()
        self._connect(core)
        self._add_shortcuts()

    def _connect(self, core: Core) -> None:
        self.back.clicked.connect(lambda: self._retrace(self._back_history, self._forward_history))
        self.forward.clicked.connect(
            lambda: self._retrace(self._forward_history, self._back_history)
        )
        self.search.textChanged.connect(self._list_matches)
        self.search.returnPressed.connect(lambda: self._open_match(next(self._match_links, "")))
        for chosen in (self.contents.itemClicked, self.contents.itemActivated):
            chosen.connect(lambda item: self.open(item.data(0, _LINK_ROLE)))
        self.match_list.anchorClicked.connect(lambda url: self._open_match(url.toString()))
        self.view.anchorClicked.connect(self._follow_link)
        core.preferences.theme_changed.connect(self._redraw)

    def _add_shortcuts(self) -> None:
        keys = QKeySequence.StandardKey
        for key, act in (
            (keys.Back, self.back.click),
            (keys.Forward, self.forward.click),
            (keys.Find, self._start_search),
            (keys.Close, self.close),
            (keys.Cancel, self.close),
        ):
            QShortcut(key, self).activated.connect(act)

    def _lay_out(self) -> None:
        buttons = QHBoxLayout()
        buttons.addWidget(self.back)
        buttons.addWidget(self.forward)
        side = QWidget()
        column = QVBoxLayout(side)
        column.setContentsMargins(6, 6, 2, 6)
        column.addLayout(buttons)
        for widget in (self.search, self.contents, self.match_list):
            column.addWidget(widget)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(side)
        splitter.addWidget(self.view)
        splitter.setStretchFactor(1, 1)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.addWidget(splitter)
        room = self.screen().availableSize() * 0.9
        width, height = _SIZE
        self.resize(min(width, room.width()), min(height, room.height()))
        splitter.setSizes([_SIDE_WIDTH, self.width() - _SIDE_WIDTH])

    def present(self, link: str = "") -> None:
        """Bring the window to the front, at a link or else where the reader left it."""
        if not self.manual:
            with dialogs.explaining(f"The manual cannot be read from {self.view.folder}"):
                self.manual = Manual(self.view.folder)
                self._list_contents(self.manual)
        if self.manual:
            self.setWindowState(self.windowState() & ~Qt.WindowState.WindowMinimized)
            self.show()
            self.raise_()
            self.activateWindow()
            if link or not self.page:
                self.open(link or FRONT_PAGE)
            self.view.setFocus()

    def open(self, link: str, words: list[str] | None = None) -> None:
        """Go to a link such as `decks.md#settings`, and mark these words on its page."""
        page, _, anchor = link.partition("#")
        previous = self._current_visit()
        self._show_page(page or self.page)
        self.view.go_to(anchor, words or [])
        if previous.page and previous != self._current_visit():
            self._back_history.append(previous)
            self._forward_history.clear()
        self._show_place(f"{self.page}#{anchor}")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.BackButton:
            self.back.click()
        elif event.button() == Qt.MouseButton.ForwardButton:
            self.forward.click()

    def _current_visit(self) -> _Visit:
        return _Visit(self.page, self.view.verticalScrollBar().value())

    def _show_page(self, page: str) -> None:
        assert self.manual
        if page != self.page:
            self.page = page
            self.view.show_page(self.manual.pages.get(page, f"The page `{page}` is missing."))
            title = self.manual.title(page) if page in self.manual.pages else page
            self.setWindowTitle(title if page == FRONT_PAGE else f"{title} – Boresight's manual")

    def _follow_link(self, url: QUrl) -> None:
        if url.isRelative():
            self.open(url.toString())
        else:
            QDesktopServices.openUrl(url)

    def _retrace(self, source: list[_Visit], target: list[_Visit]) -> None:
        """Go back or forward: take a visit from one list, and put this one on the other."""
        target.append(self._current_visit())
        visit = source.pop()
        self._show_page(visit.page)
        self.view.scroll_to(visit.scrolled)
        self._show_place(visit.page)

    def _redraw(self) -> None:
        """Set the page again, in the colours of a new theme."""
        if self.page:
            visit = self._current_visit()
            self.page = ""  # or it would be taken as already shown
            self._show_page(visit.page)
            self.view.scroll_to(visit.scrolled)
            self._list_matches(self.search.text())

    def _list_contents(self, manual: Manual) -> None:
        for title, *sections in manual.sections.values():
            page = self._entries[title.link] = QTreeWidgetItem(self.contents, [title.heading])
            for section in sections:
                if section.level == 2:
                    self._entries[section.link] = QTreeWidgetItem(page, [section.heading])
        for link, entry in self._entries.items():
            entry.setData(0, _LINK_ROLE, link)

    def _show_place(self, link: str) -> None:
        """Make the contents and the buttons agree with the page that is shown."""
        self.back.setEnabled(bool(self._back_history))
        self.forward.setEnabled(bool(self._forward_history))
        self.contents.collapseAll()
        if page := self._entries.get(self.page):
            page.setExpanded(True)
            self.contents.setCurrentItem(self._entries.get(link, page))

    def _start_search(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _list_matches(self, query: str) -> None:
        """List the sections that match a search, in place of the contents."""
        assert self.manual
        words, faint = query.split(), theme.current().faint
        matches = self.manual.search(words)
        self._match_links = cycle([section.link for section in matches])
        entries = []
        for section in matches:
            place = self.manual.title(section.page)
            if section.level > 1:
                place += f" › {section.heading}"
            entries.append(
                f"<p><a href='{section.link}' style='text-decoration: none'><b>{escape(place)}</b>"
                f"</a><br><span style='color: {faint}'>{escape(section.excerpt(words[0]))}</span>"
            )
        self.match_list.setHtml("".join(entries) or "No section has all of those words.")
        self.match_list.setVisible(bool(words))
        self.contents.setVisible(not words)

    def _open_match(self, link: str) -> None:
        if link:
            self.open(link, self.search.text().split())
