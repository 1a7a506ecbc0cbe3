"""Colours for a deck's text."""

import re

from PySide6.QtGui import QColor, QFont, QSyntaxHighlighter, QTextCharFormat

from boresight.deck import lexer
from boresight.deck.card_table import CARDS
from boresight.deck.expressions import NAME
from boresight_app.plots import theme

_SYMBOL = re.compile(rf"(?<![\w.]){NAME}")
_LONGEST = 2000  # characters of a line that are coloured


class Highlighter(QSyntaxHighlighter):
    """Colours each line's card name, symbols and comment."""

    def highlightBlock(self, text: str) -> None:
        colours, line = theme.current(), lexer.tidy(text[:_LONGEST])
        name, start = lexer.card_name(line)
        comment = start if name in ("CM", "CE") else lexer.comment_start(line)
        if name in CARDS:
            style = QTextCharFormat()
            style.setFontWeight(QFont.Weight.Bold)
            by_section = {
                "geometry": colours.accent,
                "control": colours.colour(1),
                "anywhere": colours.faint,
            }
            style.setForeground(
                QColor(colours.colour(3) if name == "SY" else by_section[CARDS[name].section])
            )
            self.setFormat(start - 2, 2, style)
            for found in _SYMBOL.finditer(" " * start + line[start:comment]):
                self.setFormat(found.start(), len(found[0]), QColor(colours.colour(3)))
        if comment < len(line):
            self.setFormat(comment, 2 * len(text), QColor(colours.faint))
