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
        _style_paragraph(block)
        _style_characters(block, document.defaultFont().pointSizeF())
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            _style_table(frame)
    whole.endEditBlock()


def _is_code(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().hasProperty(
        QTextFormat.Property.BlockCodeLanguage
    )


def _style_paragraph(block: QTextBlock) -> None:
    """Give a paragraph its margins in pixels and its line spacing, and shade a line of code."""
    cursor, style = QTextCursor(block), block.blockFormat()
    above, below = 4, 10
    if style.headingLevel():
        above, below = 22, 6
    elif _is_code(block):  # each line of code is a paragraph
        above = 0
        below = 0 if _is_code(block.next()) else 12
        style.setBackground(QColor(theme.current().window))
        style.setNonBreakableLines(False)
    elif cursor.currentTable() or not block.text():
        above = below = 0
    elif block.textList():
        above = 2
        below = 4 if block.next().textList() else 10
    # Spacing in proportion would leave a gap of a quarter of its height under a picture.
    is_picture = any(each.isImageFormat() for _, each in fragments(block))
    if not (is_picture or _is_code(block) or cursor.currentTable()):
        proportional = QTextBlockFormat.LineHeightTypes.ProportionalHeight
        style.setLineHeight(_LINE_SPACING, proportional.value)
    style.setTopMargin(above)
    style.setBottomMargin(below)
    cursor.setBlockFormat(style)


def _style_characters(block: QTextBlock, points: float) -> None:
    """Give a paragraph's text its size, font and colour. `points` is the size of plain text."""
    level = block.blockFormat().headingLevel()
    if level:
        points *= _HEADING_SCALES.get(level, 1.1)
    for cursor, style in fragments(block):
        style.clearProperty(QTextFormat.Property.FontSizeAdjustment)
        style.setFontPointSize(points)
        if style.fontFixedPitch() or _is_code(block):
            fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
            style.setFontFamilies([fixed.family()])
            style.setFontPointSize(points * _CODE_SCALE)
        if style.isAnchor():
            style.setForeground(QColor(theme.current().accent))
        cursor.setCharFormat(style)


def _style_table(table: QTextTable) -> None:
    """Make a table as wide as the page, with a rule under each row and a shaded heading."""
    colours, style = theme.current(), table.format()
    # At the full width, rounding can call up a scroll bar.
    style.setWidth(QTextLength(QTextLength.Type.PercentageLength, 99.5))
    style.setBorder(0)
    style.setBorderCollapse(True)
    style.setCellSpacing(0)
    style.setCellPadding(5)
    style.setBottomMargin(12)
    table.setFormat(style)
    for row in range(table.rows()):
        cell_style = QTextTableCellFormat()
        cell_style.setBottomBorder(1)
        cell_style.setBottomBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
        cell_style.setBottomBorderBrush(QColor(colours.grid))
        if row == 0:
            cell_style.setBackground(QColor(colours.window))
        for column in range(table.columns()):
            table.cellAt(row, column).setFormat(cell_style)
