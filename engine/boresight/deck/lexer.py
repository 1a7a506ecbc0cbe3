"""Splitting one line into its card name and fields, keeping where each field lies."""

import re
from collections.abc import Container
from itertools import pairwise
from typing import NamedTuple

from boresight.deck.card_table import ALIASES, CARDS, CardType
from boresight.deck.expressions import NAME, NUMBER, PLAIN_NUMBER, UNITS
from boresight.problems import Refusal

# What web pages and word processors put in. Each stays one character, so columns hold.
_BLANKS = "\xa0\u1680\u202f\u205f\u3000\u2060\ufeff\x0b\x0c\x00\x85\u2028\u2029"
_PASTED = str.maketrans(
    dict.fromkeys(_BLANKS + "".join(map(chr, range(0x2000, 0x2010))), " ")
    | dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-")
    | dict.fromkeys("\u2018\u2019", "'")
)
_COMMENT = re.compile(r"['!]|#(?!\d)")  # but #14 is a wire gauge
_PIECE = re.compile(r"[(),]|[^\s(),;]+")  # a bracket, a comma, or a stretch of anything else
_DECIMAL_COMMA = re.compile(r"[^,.]*\d,\d[^,.]*")
_UNIT = re.compile(rf"({'|'.join(UNITS)})(?!\w)", re.IGNORECASE)
_DEFINITION = re.compile(rf"\s*({NAME})\s*=\s*(\S.*?)\s*$")
# What the fixed columns of a punched card may hold. Whole numbers stand at the right of theirs.
_WHOLE = re.compile(r" *(?:[-+]?\d+)?")
_REAL = re.compile(rf" *(?:[-+]?{NUMBER} *)?")
_CARD_WIDTH = 80

DECIMAL_COMMA = "this looks like a decimal comma; write decimals with a point"


class Word(NamedTuple):
    """The text of one field, which is `line[start:end]`."""

    text: str  # empty for a field left blank
    start: int
    end: int


def tidy(line: str) -> str:
    """Return a line with typographic blanks, dashes and quotes made plain, in the same columns."""
    return line if line.isascii() and line.isprintable() else line.translate(_PASTED)


def card_name(line: str) -> tuple[str, int]:
    """Return the first two characters of a tidy line, and where its fields start."""
    start = len(line) - len(line.lstrip())
    name = line[start : start + 2].upper()
    return ALIASES.get(name, name), start + 2


def comment_start(line: str) -> int:
    """Return the column at which a trailing comment starts, or else the line's length."""
    found = _COMMENT.search(line)
    return found.start() if found else len(line)


class Definition(NamedTuple):
    """One `name=expression` of an SY card, not yet evaluated."""

    name: str  # whatever stands before the =, or the whole text if there is none
    word: Word  # the expression
    fault: str = ""  # why it cannot be read


def definitions(line: str, start: int) -> list[Definition]:
    """Return the definitions on an SY card, whose fields begin at column `start`."""
    stop, depth = comment_start(line), 0
    cuts = [start - 1]  # the column before each definition: a comma that is outside brackets
    for mark in re.compile(r"[(),]").finditer(line, start, stop):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if mark[0] == "," and depth <= 0:
            cuts.append(mark.start())
    found = []
    for first, last in pairwise([*cuts, stop]):
        part = line[first + 1 : last].rstrip()
        if match := _DEFINITION.match(part):
            name, expression = match.groups()
            span = (first + 1 + column for column in match.span(2))
            found.append(Definition(name, Word(expression, *span)))
        elif part[:1].isdigit() and "=" not in part and found:
            found[-1] = found[-1]._replace(fault=DECIMAL_COMMA)
        elif part:
            fault = f"write name=value, not {part.strip()[:40]!r}"
            name = part.partition("=")[0].strip() if "=" in part else part.split()[0]
            found.append(Definition(name, Word("", last, last), fault))
    return found


def split_fields(line: str, name: str, start: int, symbols: Container[str] = ()) -> list[Word]:
    """Return the fields of a line that `tidy` has cleaned, given the result of `card_name`.

    `symbols` has the lower-case names defined so far, so that none is mistaken for a unit.
    """
    card, body = CARDS[name], line[: comment_start(line)].rstrip()
    words = _join_expressions(body, _separate(body, start), card, symbols)
    if "," in body:
        _refuse_decimal_commas(body[start:], words, card)
    elif start == 2 and "\t" not in body and len(words) < len(card.fields):
        # Fields may be missing because their columns are blank, or because they run together.
        return _punched_fields(body, words, card) or words
    return words


def _separate(body: str, start: int) -> list[Word]:
    """Split at blanks and commas that are outside brackets. Several in a row are one separator."""
    spans: list[tuple[int, int]] = []
    depth, after_comma = 0, False
    for piece in _PIECE.finditer(body, start):
        text = piece[0]
        if text == "," and depth <= 0:
            after_comma = True
            continue
        first, last = piece.span()
        if spans and not after_comma:
            previous_first, previous_last = spans[-1]
            if depth > 0 or previous_last == first:  # the same field goes on
                first = previous_first
                spans.pop()
        spans.append((first, last))
        depth += (text == "(") - (text == ")")
        after_comma = False
    return [Word(body[first:last], first, last) for first, last in spans]


def _join_expressions(
    body: str, words: list[Word], card: CardType, symbols: Container[str]
) -> list[Word]:
    """Return the fields with `A + H`, `-68 ft` and others that blanks have split made whole."""

    def joined(leading_operators: str) -> list[Word]:
        fields: list[Word] = []
        for before, word in pairwise([Word("", 0, 0), *words]):
            only_blanks_between = before.text and not body[before.end : word.start].strip(" ")
            unit = _UNIT.match(word.text)
            if only_blanks_between and (
                before.text[-1] in "+-*/^"
                or word.text[0] in leading_operators
                or word.text in ("+", "-")
                or "mod" in (before.text.lower(), word.text.lower())
                or (unit and unit[1].lower() not in symbols and len(fields) > card.integers)
            ):
                first = fields[-1].start
                fields[-1] = Word(body[first : word.end], first, word.end)
            else:
                fields.append(word)
        return fields

    usual = joined("*/^")
    if "\t" in body and len(usual) > len(card.fields):  # then `A -H` between tabs is one field
        tighter = joined("*/^+-")
        if len(tighter) == len(card.fields):
            return tighter
    return usual


def _refuse_decimal_commas(text: str, words: list[Word], card: CardType) -> None:
    """Raise `Refusal` if the commas in a card's fields may be decimal ones, and that would matter.

    They may be if blanks part the fields, and commas stand only in the middle of real numbers.
    """
    chunks = text.replace(";", " ").split()
    with_commas = [(i, chunk) for i, chunk in enumerate(chunks) if "," in chunk]
    if all(i >= card.integers and _DECIMAL_COMMA.fullmatch(chunk) for i, chunk in with_commas):
        in_brackets = any("," in word.text for word in words)
        first, chunk = with_commas[0]
        same_either_way = first == len(chunks) - 1 and not chunk.split(",")[1].strip("0")
        complete = "." in text and card.section == "geometry" and len(words) == len(card.fields)
        if not (in_brackets or same_either_way or complete):
            raise Refusal(f"{chunk[:20]}: {DECIMAL_COMMA}, and part fields with blanks")


def _punched_fields(body: str, words: list[Word], card: CardType) -> list[Word] | None:
    """Return the fields of a punched card, or None unless the line can only be one.

    Counting the card's name in with the first, whole numbers take five columns each, and real ones
    take ten. A number that lies across the edge of a field shows that the line is not such a card.
    """
    if len(body) > _CARD_WIDTH:
        return None
    reals_start = 5 * card.integers
    edges = [2, *range(5, reals_start, 5), *range(reals_start, _CARD_WIDTH + 1, 10)]
    for word in words:
        if PLAIN_NUMBER.fullmatch(word.text) and any(word.start < e < word.end for e in edges):
            return None
    found = []
    for index, (first, last) in enumerate(pairwise(edges)):
        text = body[first:last]
        if not text:
            break
        whole = index < card.integers
        if not (_WHOLE.fullmatch(text.ljust(last - first)) if whole else _REAL.fullmatch(text)):
            return None
        place = first + len(text) - len(text.lstrip())
        found.append(Word(text.strip(), place, place + len(text.strip())))
    return found
