"""Help on one card, written from the card table."""

import html
import re

from PySide6.QtWidgets import QApplication, QDialog, QTextBrowser, QVBoxLayout

from boresight.deck.card_table import CARDS, Fields
from boresight_app.plots import theme


def _table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    """Return a striped table. The cells are already HTML."""
    colours = theme.current()
    head = "".join(
        f"<th align='left' style='color: {colours.faint}'>{name}</th>" for name in header
    )
    body = "".join(
        f"<tr style='background: {colours.paper if line % 2 else colours.window}'>"
        + "".join(f"<td>{cell}</td>" for cell in cells)
        + "</tr>"
        for line, cells in enumerate(rows)
    )
    return f"<table width='100%' cellspacing='0' cellpadding='4'><tr>{head}</tr>{body}</table>"


def _field_table(fields: Fields, with_types: bool = True) -> str:
    """Return a table of fields. Without `with_types`, the first one's choices are left out."""
    rows: list[tuple[str, ...]] = []
    for number, field in enumerate(fields, 1):
        listed = field.choices.items() if with_types or number > 1 else ()
        values = "<br>".join(f"<b>{value:g}</b> {html.escape(label)}" for value, label in listed)
        if field.segment:
            values += "A number, or a place such as 50%"
        rows.append((str(number), html.escape(field.name) or "<i>unused</i>", field.unit, values))
    return _table(("No.", "Field", "Unit", "Values"), rows)


def card_page(name: str) -> str:
    """Return a card's help in HTML, with a table of fields for each of its forms."""
    card = CARDS[name]
    explanation = re.sub("`(.*?)`", r"<code>\1</code>", html.escape(card.help))
    parts = [f"<h2>{name}: {html.escape(card.title)}</h2><p>{explanation}</p>"]
    if card.fields:
        parts.append(_field_table(card.fields))
    # Forms with the same fields share one table, under all their headings.
    labels_by_table: dict[str, list[str]] = {}
    for key, fields in card.forms.items():
        if len(fields) > 1:
            label = f"Type {key}" if isinstance(key, int) else f"{key}'s form"
            if isinstance(key, int) and key in fields[0].choices:
                label += f": {html.escape(fields[0].choices[key])}"
            labels_by_table.setdefault(_field_table(fields, with_types=False), []).append(label)
    parts += [
        f"<br><h3>{'<br>'.join(labels)}</h3>{table}" for table, labels in labels_by_table.items()
    ]
    return "".join(parts) + "<p><a href='cards'>All cards</a></p>"


def index_page() -> str:
    """Return a list of all the cards in HTML, with a link to each one's page."""
    rows: list[tuple[str, ...]] = [
        (f"<a href='{name}'><b>{name}</b></a>", html.escape(card.title), card.section)
        for name, card in CARDS.items()
    ]
    return "<h2>All cards</h2>" + _table(("Card", "Purpose", "Section"), rows)


class CardHelp(QDialog):
    """A window that shows the help on one card, or the list of cards."""

    def __init__(self) -> None:
        super().__init__(QApplication.activeWindow())
        self.setWindowTitle("Card help")
        self.text = QTextBrowser(openLinks=False)
        self.text.document().setDocumentMargin(12)
        self.text.anchorClicked.connect(lambda link: self.show_card(link.toString()))
        QVBoxLayout(self).addWidget(self.text)
        self.resize(620, 600)

    def show_card(self, name: str) -> None:
        """Show a card's page, or the list of cards for any other name."""
        self.text.setHtml(card_page(name) if name in CARDS else index_page())
        self.show()
        self.raise_()
