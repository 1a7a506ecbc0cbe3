"""Setting a page of the manual. Qt reads the Markdown, and this gives it the theme's look."""

from collections.abc import Iterator

from PySide6.QtGui import (
    QColor,
    QFontDatabase,
    QTextBlock,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextLength,
    QTextTable,
    QTextTableCellFormat,
)

from boresight_app.plots import theme

MARGIN = 24  # pixels round the page
_LINE_SPACING = 125  # per cent
_HEADING_SCALES = {1: 1.8, 2: 1.35}  # by level; deeper headings are a little above the text's size
_CODE_SCALE = 0.92


def blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    """Yield every paragraph, including those in tables."""
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def fragments(block: QTextBlock) -> list[tuple[QTextCursor, QTextCharFormat]]:
    """Return a cursor that selects each evenly formatted stretch of a paragraph, and its format."""
    found = []
    for span in block.textFormats():
        cursor = QTextCursor(block)
        cursor.setPosition(block.position() + span.start)
        cursor.setPosition(cursor.position() + span.length, QTextCursor.MoveMode.KeepAnchor)
        found.append((cursor, QTextCharFormat(span.format)))
    return found


def typeset(document: QTextDocument, markdown: str) -> None:
    """Replace a document's content with a page."""
    document.setMarkdown(markdown)
    document.setDocumentMargin(MARGIN)
    whole = QTextCursor(document)
    whole.beginEditBlock()  # so that the page is laid out once, and not after each change
    for block in blocks(document):
        _set_paragraph(block)
        _set_characters(block, document.defaultFont().pointSizeF())
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            _set_table(frame)
    whole.endEditBlock()


def _is_code(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().hasProperty(
        QTextFormat.Property.BlockCodeLanguage
    )


def _set_paragraph(block: QTextBlock) -> None:
    cursor, look = QTextCursor(block), block.blockFormat()
    above, below = 4, 10
    if look.headingLevel():
        above, below = 22, 6
    elif _is_code(block):  # each line of code is a paragraph
        above, below = 0, 0 if _is_code(block.next()) else 12
        look.setBackground(QColor(theme.current().window))
        look.setNonBreakableLines(False)
    elif cursor.currentTable() or not block.text():
        above = below = 0
    elif block.textList():
        above, below = 2, 4 if block.next().textList() else 10
    # Spacing in proportion would leave a gap of a quarter of its height under a picture.
    is_picture = any(each.isImageFormat() for _, each in fragments(block))
    if not (is_picture or _is_code(block) or cursor.currentTable()):
        proportional = QTextBlockFormat.LineHeightTypes.ProportionalHeight
        look.setLineHeight(_LINE_SPACING, proportional.value)
    look.setTopMargin(above)
    look.setBottomMargin(below)
    cursor.setBlockFormat(look)


def _set_characters(block: QTextBlock, points: float) -> None:
    level = block.blockFormat().headingLevel()
    if level:
        points *= _HEADING_SCALES.get(level, 1.1)
    for cursor, look in fragments(block):
        look.clearProperty(QTextFormat.Property.FontSizeAdjustment)
        look.setFontPointSize(points)
        if look.fontFixedPitch() or _is_code(block):
            fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
            look.setFontFamilies([fixed.family()])
            look.setFontPointSize(points * _CODE_SCALE)
        if look.isAnchor():
            look.setForeground(QColor(theme.current().accent))
        cursor.setCharFormat(look)


def _set_table(table: QTextTable) -> None:
    colours, look = theme.current(), table.format()
    # At the full width, rounding can call up a scroll bar.
    look.setWidth(QTextLength(QTextLength.Type.PercentageLength, 99.5))
    look.setBorder(0)
    look.setBorderCollapse(True)
    look.setCellSpacing(0)
    look.setCellPadding(5)
    look.setBottomMargin(12)
    table.setFormat(look)
    for row in range(table.rows()):
        cell_look = QTextTableCellFormat()
        cell_look.setBottomBorder(1)
        cell_look.setBottomBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
        cell_look.setBottomBorderBrush(QColor(colours.grid))
        if row == 0:
            cell_look.setBackground(QColor(colours.window))
        for column in range(table.columns()):
            table.cellAt(row, column).setFormat(cell_look)
