"""What the user is pointing at, which all the panes share."""

from PySide6.QtCore import QObject, Signal


class Selection(QObject):
    """The deck's current line, the highlighted segments and the order in which panes were used."""

    line_changed = Signal()  # the cursor is on another line, or its line has been edited
    line_wanted = Signal(int)  # the editor should move its cursor there
    segments_highlighted = Signal(tuple)  # indices into the structure

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.line = 1  # of the deck, counted from 1
        self.recent_panes: list[QObject] = []  # the one that was used last comes first

    def set_line(self, line: int) -> None:
        """Record that the editor's cursor is on this line. To move the cursor, use `go_to`."""
        self.line = line
        self.line_changed.emit()

    def go_to(self, line: int, segments: tuple[int, ...] = ()) -> None:
        """Put the cursor on a line, and highlight any `segments` in place of that card's."""
        self.line_wanted.emit(line)
        if segments:
            self.segments_highlighted.emit(segments)

    def note_use(self, pane: QObject) -> None:
        """Record that this pane is the one most recently used."""
        self.recent_panes = [pane, *(other for other in self.recent_panes if other is not pane)]
