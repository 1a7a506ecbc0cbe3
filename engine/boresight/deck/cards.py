"""Reading text into cards whose fields are numbers."""

import re
from dataclasses import dataclass, field, replace

from boresight import limits, progress
from boresight.deck import lexer
from boresight.deck.card_fields import GW
from boresight.deck.card_table import CARDS, IGNORED, Fields
from boresight.deck.expressions import PLAIN_NUMBER, evaluate, plain_value
from boresight.problems import Problem, Refusal

_MOST_FIELDS = 12
_WIRE_FIELDS = len(CARDS["GW"].fields)
_END_OF_FILE = "\x1a"  # Ctrl-Z, with which MS-DOS ended a text
_LONGEST_CARD = 20_000  # characters
_BARE_NUMBERS = re.compile(r"[-+.\deE \t]*")
_SEGMENT_END = re.compile(r"([\d.]+%?|.*[%)])([beBE])")  # such as 6b, 50%e or (n+1)e
_TITLE_LIKE = re.compile(r"\s*[^\W\d]{3}")  # starts with three letters, where a card has two


@dataclass(frozen=True)
class Card:
    """One line of a deck, with its fields evaluated.

    `card[i]` is field `i`, counted from 0. `card_fields` has names for those indices, so the radius
    of a wire is `card[GW.RADIUS]`.
    """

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

    def values_in(self, fields: range) -> tuple[float, ...]:
        """Return the values of some neighbouring fields, such as `GW.END_1`."""
        return self.values[fields.start : fields.stop]

    @property
    def reals(self) -> tuple[float, ...]:
        """The values after the whole numbers that start the card, which NEC calls F1, F2 and on."""
        return self.values[CARDS[self.name].integers :]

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
    for number, raw in enumerate(text.partition(_END_OF_FILE)[0].split("\n"), 1):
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
            _record_broken_card(reading, name, number, str(refusal))
            if len(reading.problems) >= limits.ERRORS:
                reading.problems.append(Problem(number, "too many errors; is this a NEC deck?"))
                break
    _judge_malformed_symbols(reading, text)
    return reading


def _judge_malformed_symbols(reading: Reading, text: str) -> None:
    """Report each symbol that could not be read: as an error if a line below it uses its name.

    Otherwise it does no harm, and gets a warning.
    """
    if not reading.malformed:
        return
    lines = text.lower().split("\n")
    uses = []  # the line and the text of everything that may mention a symbol
    for card in reading.cards:
        if card.name != "SY" and (card.computed or card.broken):
            fields = lexer.tidy(lines[card.line - 1]).lstrip()[2:]
            uses.append((card.line, fields[: lexer.comment_start(fields)]))
    uses += [(symbol.line, symbol.word.text.lower()) for symbol in reading.symbols]
    # From the last one up, since a faulty symbol that is in use may itself use an earlier one.
    for name, problem in reversed(reading.malformed):
        mention = re.compile(rf"(?<![^\W\d]){re.escape(name.lower())}(?!\w)")
        if name and any(line >= problem.line and mention.search(use) for line, use in uses):
            uses.append((problem.line, lines[problem.line - 1]))
            _report(reading, problem)
        else:
            message = f"{problem.message}; nothing uses it, so it is passed over"
            _report(reading, replace(problem, message=message, severity="warning"))


def _is_title(line: str, name: str) -> bool:
    """Say whether a line above the first card is prose, even if it starts as a card does."""
    if name not in CARDS:
        two_letters_and_numbers = r"\s*[A-Za-z]{2}([\s,]+[-+.\deE]+){2,}[\s,]*"
        return not re.fullmatch(two_letters_and_numbers, line)
    if name == "SY":
        return "=" not in line
    if _TITLE_LIKE.match(line):
        return True
    if name == "GF":  # a file's name follows it, so words are no sign of prose
        return False
    mostly_words = len(re.findall(r"[^\W\d]{3,}", line)) > len(re.findall(r"\d+", line))
    return mostly_words and lexer.comment_start(line) == len(line)


def _record_broken_card(reading: Reading, name: str, number: int, message: str) -> None:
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
    """Return the card on a tidy line, whose fields begin at column `start`, or raise `Refusal`."""
    if name not in CARDS:
        raise Refusal(f"{name!r} is not a card that Boresight knows; start a comment with CM or '")
    if len(line) > _LONGEST_CARD and lexer.comment_start(line) > _LONGEST_CARD:
        raise Refusal(f"the card is longer than the limit of {_LONGEST_CARD:,} characters")
    if name == "SY":
        _define_symbols(reading, line, start, number)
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
    if len(values) != _WIRE_FIELDS or values[GW.TAG] % 1 or values[GW.SEGMENTS] % 1:
        return None
    return Card("GW", number, values) if max(map(abs, values)) <= limits.MAGNITUDE else None


def _define_symbols(reading: Reading, line: str, start: int, number: int) -> None:
    """Evaluate the definitions on an SY card. Those that fail are judged once the deck is read."""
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
    """Return the fields that come before a file's name, and that name, which may hold blanks."""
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
    """Return the card on line `number`, with the value of each of its words worked out.

    `commas` says whether the line has any, which decides what surplus fields are taken to mean.
    """
    card_type = CARDS[name]
    fields: Fields = card_type.fields
    values = [0.0] * max(_MOST_FIELDS, len(fields))
    percent, ends, computed = set(), [], False
    for index, word in enumerate(words):
        if index >= len(fields):
            _check_extra(reading, name, number, words[index:], commas)
            break
        text, label = word.text, fields[index].name or f"field {index + 1}"
        at_end = fields[index].node and _SEGMENT_END.fullmatch(text)
        if at_end and text.lower() not in reading.values:
            text, letter = at_end.groups()
            ends.append((index, "be".index(letter.lower())))
        if text.endswith("%") and fields[index].segment:
            text = text[:-1]
            percent.add(index)
        plain = PLAIN_NUMBER.fullmatch(text or "0")
        computed |= not plain or index in percent
        try:
            value = plain_value(plain[0]) if plain else evaluate(text, reading.values)
        except Refusal as refusal:
            raise Refusal(f"{label}: {refusal}") from None
        # On these cards 1e99 stands for a short or an open circuit, so it is cut down to the limit.
        if name in ("TL", "NT", "LD") and index >= card_type.integers:
            value = max(-limits.MAGNITUDE, min(value, limits.MAGNITUDE))
        if abs(value) > limits.MAGNITUDE:
            raise Refusal(f"{label} is too large; the limit is {limits.MAGNITUDE:g}")
        must_be_whole = index < card_type.integers and index not in percent and name != "Z0"
        if must_be_whole and plain and value % 1:
            raise Refusal(f"{label} must be a whole number, not {text}; is a field missing?")
        values[index] = value
        if index == 0:  # the first field may choose what the others mean
            fields = card_type.fields_for(round(value))
    return Card(
        name, number, tuple(values), file_name, frozenset(percent), computed, ends=tuple(ends)
    )


def _check_extra(
    reading: Reading, name: str, number: int, extra: list[lexer.Word], commas: bool
) -> None:
    """Judge the fields beyond a card's last, which many programs fill and which do no harm.

    On a wire, more numbers mean that the others have slipped, or that commas stand for points.
    """
    if name == "GW" and any(PLAIN_NUMBER.fullmatch(w.text) and plain_value(w.text) for w in extra):
        if commas:
            raise Refusal(f"it has {9 + len(extra)} fields, not 9; {lexer.DECIMAL_COMMA}")
        message = f"GW has {9 + len(extra)} fields, and those after the 9th are ignored; check it"
        reading.problems.append(Problem(number, message, "warning"))
