"""Reading text into cards whose fields are numbers."""

import re
from dataclasses import dataclass, field, replace

from boresight import limits, progress
from boresight.deck import lexer
from boresight.deck.card_table import CARDS, IGNORED, Fields
from boresight.deck.expressions import PLAIN_NUMBER, evaluate, plain_value
from boresight.problems import Problem, Refusal

_MOST_FIELDS = 12
_LONGEST_CARD = 20_000  # characters
_BARE_NUMBERS = re.compile(r"[-+.\deE \t]*")
_SEGMENT_END = re.compile(r"([\d.]+%?|.*[%)])([beBE])")
_TITLE_LIKE = re.compile(r"\s*[^\W\d]{3}")


@dataclass(frozen=True)
class Card:
    """One line of a deck, with its fields evaluated. `card[i]` is field `i`, counted from 0."""

    name: str  # two capitals, such as "GW"
    line: int  # counted from 1
    values: tuple[float, ...] = (0.0,) * _MOST_FIELDS  # missing fields are 0
    text: str = ""  # of a comment, or a file's name
    percent: frozenset[int] = frozenset()  # the indices of fields given as a percentage of the wire
    computed: bool = False  # whether any field is an expression or a percentage
    broken: bool = False  # whether it could not be read, in which case its values are all 0
    ends: tuple[tuple[int, int], ...] = ()  # fields that name a segment's start (0) or end (1)

    def __getitem__(self, index: int) -> float:
        return self.values[index]

    def whole(self, index: int) -> int:
        """Return a field rounded to the nearest whole number."""
        return round(self.values[index])

    def end(self, index: int) -> int | None:
        """Return which end of a segment a field names: 0 or 1, or None for its centre."""
        return dict(self.ends).get(index)


@dataclass(frozen=True)
class Symbol:
    """One definition on an SY card, with its value and the place of its expression."""

    name: str
    value: float
    line: int
    word: lexer.Word  # its expression
    unit: str = ""  # of a variable such as `33ft`, whose value is then 33; see `editing.variables`


@dataclass
class Reading:
    """The cards, symbols and problems that have been read from a deck's text."""

    cards: list[Card] = field(default_factory=list)
    symbols: list[Symbol] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    values: dict[str, float] = field(default_factory=dict)  # by lower-case name, so far
    undefined: dict[str, int] = field(default_factory=dict)  # the line where each symbol failed
    malformed: list[tuple[str, Problem]] = field(default_factory=list)  # their names and faults


def read_cards(text: str) -> Reading:
    """Read a deck's text as far as its EN card, and evaluate every field.

    Faults go into the result's `problems`. A known card that cannot be read is kept, and marked as
    `broken`.
    """
    reading = Reading()
    started = False
    for number, raw in enumerate(text.partition("\x1a")[0].split("\n"), 1):
        if number % 1000 == 0:
            progress.checkpoint()
        line = lexer.tidy(raw)
        name, start = lexer.card_name(line)
        if not name or name[0] in "'!#":
            continue
        if name in ("CM", "CE"):
            reading.cards.append(Card(name, number, text=line[start:].strip()))
            continue
        if name == "EN" and (started or line[start:].strip().upper() in ("", "D")):
            break
        try:
            if not started and _is_title(line, name):
                reading.cards.append(Card("CM", number, text=line.strip()))
                reading.problems.append(Problem(number, "taken as a title, not a card", "note"))
                continue
            started = True
            reading.cards.append(_read_card(reading, line, name, start, number))
        except Refusal as refusal:
            _record(reading, name, number, str(refusal))
            if len(reading.problems) >= limits.ERRORS:
                reading.problems.append(Problem(number, "too many errors; is this a NEC deck?"))
                break
    _judge_malformed_symbols(reading, text)
    return reading


def _judge_malformed_symbols(reading: Reading, text: str) -> None:
    """A symbol that cannot be read is an error only if a card below it mentions its name."""
    if not reading.malformed:
        return
    lines = text.lower().split("\n")
    below = [c.line for c in reading.cards if c.name != "SY" and (c.computed or c.broken)]
    bodies = [(n, lexer.tidy(lines[n - 1]).lstrip()[2:]) for n in below]
    uses = [(n, body[: lexer.comment_start(body)]) for n, body in bodies]
    uses += [(symbol.line, symbol.word.text.lower()) for symbol in reading.symbols]
    for name, problem in reversed(reading.malformed):
        mention = re.compile(rf"(?<![^\W\d]){re.escape(name.lower())}(?!\w)")
        if name and any(n >= problem.line and mention.search(use) for n, use in uses):
            uses.append((problem.line, lines[problem.line - 1]))
            _report(reading, problem)
        else:
            message = f"{problem.message}; nothing uses it, so it is passed over"
            _report(reading, replace(problem, message=message, severity="warning"))


def _is_title(line: str, name: str) -> bool:
    """Say whether a line above the first card is prose, even if it starts as a card does."""
    if name not in CARDS:
        return not re.fullmatch(r"\s*[A-Za-z]{2}([\s,]+[-+.\deE]+){2,}[\s,]*", line)
    if name in ("SY", "GF"):
        return "=" not in line if name == "SY" else bool(_TITLE_LIKE.match(line))
    return bool(_TITLE_LIKE.match(line)) or (
        len(re.findall(r"[^\W\d]{3,}", line)) > len(re.findall(r"\d+", line))
        and lexer.comment_start(line) == len(line)
    )


def _record(reading: Reading, name: str, number: int, message: str) -> None:
    if name in CARDS:
        reading.cards.append(Card(name, number, broken=True))
        message = f"{name}: {message}"
    _report(reading, Problem(number, message))


def _report(reading: Reading, problem: Problem) -> None:
    unknown = re.search(r"(\w+) is not defined", problem.message)
    # A symbol's fault is given once, where its definition failed.
    if not (unknown and reading.undefined.get(unknown[1].lower(), problem.line) < problem.line):
        reading.problems.append(problem)


def _read_card(reading: Reading, line: str, name: str, start: int, number: int) -> Card:
    if name not in CARDS:
        raise Refusal(f"{name!r} is not a card that Boresight knows; start a comment with CM or '")
    if len(line) > _LONGEST_CARD and lexer.comment_start(line) > _LONGEST_CARD:
        raise Refusal(f"the card is longer than the limit of {_LONGEST_CARD:,} characters")
    if name == "SY":
        _define(reading, line, start, number)
        return Card(name, number, computed=True)
    if name in IGNORED:
        return Card(name, number)
    if name == "GW" and (card := _bare_wire(line[start:], number)):
        return card
    words = lexer.split_fields(line, name, start, reading.values)
    file_name = ""
    if CARDS[name].names_file:
        words, file_name = _take_file_name(line, name, words)
    return _evaluate(reading, name, number, words, file_name, "," in line)


def _bare_wire(text: str, number: int) -> Card | None:
    """Read a GW of nine plain numbers quickly, or return None. A deck may have thousands."""
    if not _BARE_NUMBERS.fullmatch(text):
        return None
    try:
        values = tuple(map(float, text.split()))
    except ValueError:
        return None
    if len(values) != 9 or values[0] % 1 or values[1] % 1:
        return None
    return Card("GW", number, values) if max(map(abs, values)) <= limits.MAGNITUDE else None


def _define(reading: Reading, line: str, start: int, number: int) -> None:
    for name, word, fault in lexer.definitions(line, start):
        try:
            if fault:
                raise Refusal(fault)
            value = reading.values[name.lower()] = evaluate(word.text, reading.values)
            reading.symbols.append(Symbol(name, value, number, word))
        except Refusal as refusal:
            reading.undefined.setdefault(name.lower(), number)
            reading.malformed.append((name, Problem(number, f"SY: {refusal}")))
            if len(reading.malformed) >= limits.ERRORS:
                del reading.malformed[-1]
                raise


def _take_file_name(line: str, name: str, words: list[lexer.Word]) -> tuple[list[lexer.Word], str]:
    for index, word in enumerate(words):
        if name == "GN":  # its fields may be symbols, so only a name with a suffix is a file
            is_name = index == len(words) - 1 and bool(re.search(r"\.[A-Za-z]{2,4}$", word.text))
            is_name |= word.text.upper() == "NOFILE"
        elif name == "WG" or (name == "GF" and index > 0):  # a name may be a number, but not 0
            is_name = bool(word.text.strip("0.+-")) and not re.fullmatch(
                r"[-+0.]+[eE][-+\d]+", word.text
            )
        else:
            is_name = bool(word.text) and not PLAIN_NUMBER.fullmatch(word.text)
        if is_name:
            return words[:index], line[word.start : words[-1].end].strip('"')
    return words, ""


def _evaluate(
    reading: Reading, name: str, number: int, words: list[lexer.Word], file_name: str, commas: bool
) -> Card:
    kind = CARDS[name]
    values, percent, computed = [0.0] * max(_MOST_FIELDS, len(kind.fields)), set(), False
    ends = []
    fields: Fields = kind.fields
    for index, word in enumerate(words):
        if index >= len(fields):
            _check_extra(reading, name, number, words[index:], commas)
            break
        text, label = word.text, fields[index].name or f"field {index + 1}"
        at_end = fields[index].node and _SEGMENT_END.fullmatch(text)
        if at_end and text.lower() not in reading.values:
            text = at_end[1]
            ends.append((index, "be".index(at_end[2].lower())))
        if text.endswith("%") and fields[index].segment:
            text = text[:-1]
            percent.add(index)
        plain = PLAIN_NUMBER.fullmatch(text or "0")
        computed |= not plain or index in percent
        try:
            value = plain_value(plain[0]) if plain else evaluate(text, reading.values)
        except Refusal as refusal:
            raise Refusal(f"{label}: {refusal}") from None
        if name in ("TL", "NT", "LD") and index > 3:  # 1e99 stands for a short or an open circuit
            value = max(-limits.MAGNITUDE, min(value, limits.MAGNITUDE))
        if abs(value) > limits.MAGNITUDE:
            raise Refusal(f"{label} is too large; the limit is {limits.MAGNITUDE:g}")
        if plain and value % 1 and index < kind.integers and index not in percent and name != "Z0":
            raise Refusal(f"{label} must be a whole number, not {text}; is a field missing?")
        values[index] = value
        if index == 0:
            fields = kind.fields_for(round(value))
    return Card(
        name, number, tuple(values), file_name, frozenset(percent), computed, ends=tuple(ends)
    )


def _check_extra(
    reading: Reading, name: str, number: int, extra: list[lexer.Word], commas: bool
) -> None:
    """Many programs fill unused fields. On a wire, more numbers mean that the rest have slipped."""
    if name == "GW" and any(PLAIN_NUMBER.fullmatch(w.text) and plain_value(w.text) for w in extra):
        if commas:
            raise Refusal(f"it has {9 + len(extra)} fields, not 9; {lexer.DECIMAL_COMMA}")
        message = f"GW has {9 + len(extra)} fields, and those after the 9th are ignored; check it"
        reading.problems.append(Problem(number, message, "warning"))
