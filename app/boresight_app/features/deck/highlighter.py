"""Colours for a deck's text."""

import re

from PySide6.QtGui import QColor, QFont, QSyntaxHighlighter, QTextCharFormat

from boresight.deck import lexer
from boresight.deck.card_table import CARDS
from boresight.deck.expressions import NAME
from boresight_app.plots import theme

_SYMBOL = re.compile(rf"(?<![\w.]){NAME}")
_LONGEST_COLOURED = 2000  # characters of a line that are coloured
_CONTROL_COLOUR, _SYMBOL_COLOUR = 1, 3  # in the theme's series of colours


class Highlighter(QSyntaxHighlighter):
    """Colours each line's card name, symbols and comment."""

    def highlightBlock(self, text: str) -> None:
        colours, line = theme.current(), lexer.tidy(text[:_LONGEST_COLOURED])
        name, fields_start = lexer.card_name(line)
        comment_start = fields_start if name in ("CM", "CE") else lexer.comment_start(line)
        if name in CARDS:
            symbol_colour = colours.colour(_SYMBOL_COLOUR)
            style = QTextCharFormat()
            style.setFontWeight(QFont.Weight.Bold)
            by_section = {
                "geometry": colours.accent,
                "control": colours.colour(_CONTROL_COLOUR),
                "anywhere": colours.faint,
            }
            style.setForeground(
                QColor(symbol_colour if name == "SY" else by_section[CARDS[name].section])
            )
            self.setFormat(fields_start - 2, 2, style)
            # Blanking the card's name keeps the columns, and stops it passing for a symbol.
            for found in _SYMBOL.finditer(" " * fields_start + line[fields_start:comment_start]):
                self.setFormat(found.start(), len(found[0]), QColor(symbol_colour))
        if comment_start < len(line):
            # Qt counts some characters as two, so twice the length is sure to reach the end.
            self.setFormat(comment_start, 2 * len(text), QColor(colours.faint))
