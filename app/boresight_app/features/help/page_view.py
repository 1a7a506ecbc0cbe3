"""The view of one page of the manual."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer, QUrl
from PySide6.QtGui import QImage, QResizeEvent, QTextBlock, QTextCursor, QTextDocument
from PySide6.QtWidgets import QFrame, QTextBrowser, QTextEdit

from boresight_app.features.help.pages import anchor_of, beginning_with
from boresight_app.features.help.typesetting import MARGIN, blocks, fragments, typeset
from boresight_app.plots import theme

_REFIT_MS = 60  # pictures are scaled once a drag of the window's edge pauses


class PageView(QTextBrowser):
    """Shows Markdown with its pictures fitted to the width. It follows no link by itself."""

    def __init__(self, folder: Path) -> None:
        super().__init__(openLinks=False)
        self.folder = folder
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFont(theme.scaled_font(self.font(), 1.08))
        # A bar that came and went would change the width that the pictures are fitted to.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self._refit = QTimer(self, singleShot=True, interval=_REFIT_MS)
        self._refit.timeout.connect(self._fit_pictures)

    def show_page(self, markdown: str) -> None:
        self.setExtraSelections([])
        typeset(self.document(), markdown)
        self._fit_pictures()
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        return QImage(str(self.folder / QUrl(name).path()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._refit.start()

    def _fit_pictures(self) -> None:
        """Scale the pictures here, since Qt would drop pixels and make their text unreadable."""
        room = max(self.viewport().width() - 2 * MARGIN - 2, MARGIN)
        for block in blocks(self.document()):
            for cursor, style in fragments(block):
                if not style.isImageFormat():
                    continue
                style = style.toImageFormat()
                kind, name = QTextDocument.ResourceType.ImageResource.value, QUrl(style.name())
                picture = self.loadResource(kind, name)
                if picture.isNull():
                    continue
                width = min(picture.width(), room)
                style.setWidth(width)
                style.setHeight(round(picture.height() * width / picture.width()))
                scaled = picture.scaledToWidth(
                    round(width * self.devicePixelRatioF()),
                    Qt.TransformationMode.SmoothTransformation,
                )
                self.document().addResource(kind, name, scaled)
                cursor.setCharFormat(style)

    def heading(self, anchor: str) -> QTextBlock:
        """Return the heading that has this anchor, or else the page's first paragraph."""
        headings = (each for each in blocks(self.document()) if each.blockFormat().headingLevel())
        return next(
            (each for each in headings if anchor_of(each.text()) == anchor), self.document().begin()
        )

    def top_of(self, block: QTextBlock) -> int:
        """Return a paragraph's distance from the top of the page, in pixels."""
        return round(self.document().documentLayout().blockBoundingRect(block).top())

    def scroll_to(self, pixels: int) -> None:
        # Qt lays a long page out bit by bit. Asking for its size finishes that, and sets the bar.
        self.document().documentLayout().documentSize()
        self.verticalScrollBar().setValue(pixels)

    def go_to(self, anchor: str, words: list[str]) -> None:
        """Scroll to a heading and mark these words. If the first is out of sight, go on to it."""
        heading = self.heading(anchor)
        top = self.top_of(heading) - MARGIN // 2 if anchor else 0
        marks = self._highlights(words)
        self.setExtraSelections(marks)
        later = [mark.cursor for mark in marks if mark.cursor.position() >= heading.position()]
        if later and self.top_of(later[0].block()) > top + 0.8 * self.viewport().height():
            top = self.top_of(later[0].block()) - self.viewport().height() // 3
        self.scroll_to(top)

    def _highlights(self, words: list[str]) -> list[QTextEdit.ExtraSelection]:
        """Return a highlight for each place on the page where one of these words begins."""
        if not words:
            return []
        pattern = beginning_with(words)
        marks = []
        for block in blocks(self.document()):
            for match in pattern.finditer(block.text()):
                cursor = QTextCursor(block)
                cursor.setPosition(block.position() + match.start())
                cursor.setPosition(block.position() + match.end(), QTextCursor.MoveMode.KeepAnchor)
                mark = QTextEdit.ExtraSelection()
                mark.cursor = cursor
                mark.format.setBackground(theme.tinted(theme.current().warning, 0.3))
                marks.append(mark)
        return marks
