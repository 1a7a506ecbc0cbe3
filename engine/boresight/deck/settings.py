"""The comment lines that mean something to Boresight, and that other NEC programs pass over.

One holds the deck's settings, and others hold what an importer had to say:

CM Boresight note: the file does not store its soil
CM Boresight v1: solver=galerkin leeson=on dialect=NEC-5 units=ft
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, get_args

from boresight.deck import lexer
from boresight.deck.cards import Card
from boresight.deck.dialect import Dialect
from boresight.problems import Problem, Severity, fault
from boresight.solver_names import AUTO, SOLVERS, SolverName

VERSION = 1

Units = Literal["m", "cm", "mm", "ft", "in", "wavelengths"]
UNITS: tuple[Units, ...] = get_args(Units)

_HEADING = re.compile(r"(?i)\s*Boresight v(\d{1,6}):")
_REMARK = re.compile(r"Boresight (note|warning): ")
_SETTING = re.compile(r"(\w+)\s*=\s*([^\s,;]*)|[^\s,;]+")  # name=value, or any stray word
_SPELLINGS: dict[str, Mapping[str, Any]] = {
    "solver": {name: name for name in SOLVERS},
    "leeson": {"on": True, "off": False},
    "dialect": {dialect.value: dialect for dialect in Dialect},
    "units": {name: name for name in UNITS},
}


@dataclass(frozen=True)
class Settings:
    """What a deck asks for. Arguments and flags override it."""

    solver: SolverName = AUTO
    leeson: bool = False  # whether stepped tubing is replaced by Leeson's uniform elements
    dialect: Dialect | None = None  # None leaves it to be detected
    units: Units | None = None  # for showing lengths; None leaves it to the user's preference


def is_settings(card: Card) -> bool:
    """Say whether a card is the comment that holds Boresight's settings."""
    return card.name in ("CM", "CE") and bool(_HEADING.match(card.text))


def is_remark(card: Card) -> bool:
    """Say whether a card is a comment that holds an importer's note or warning."""
    return card.name == "CM" and bool(_REMARK.match(card.text))


def remark_line(severity: Severity, message: str) -> str:
    """Return a comment that is shown as a note or a warning for as long as it stays in the deck."""
    return f"CM Boresight {severity}: {message}"


def read_remarks(cards: Iterable[Card]) -> list[Problem]:
    """Return what an importer had to say about the deck that it wrote."""
    problems = []
    for card in filter(is_remark, cards):
        heading, _, message = card.text.partition(": ")
        problems.append(Problem(card.line, message, "note" if "note" in heading else "warning"))
    return problems


def _value(name: str, spelled: str) -> Any:
    """Return the value of a setting, or None if it has no such spelling.

    Case and hyphens are ignored.
    """
    known = {key.lower().replace("-", ""): value for key, value in _SPELLINGS[name].items()}
    return known.get(spelled.lower().replace("-", ""))


def read_settings(cards: Iterable[Card]) -> tuple[Settings, list[Problem]]:
    """Return the settings on the first such line, and a warning for whatever is passed over."""
    values: dict[str, Any] = {}
    problems = []
    lines = [card for card in cards if is_settings(card)]
    for card in lines[1:]:
        message = f"these settings are ignored, since line {lines[0].line} gives the deck's"
        problems.append(Problem(card.line, message, "warning"))
    if lines:
        card = lines[0]
        heading = _HEADING.match(card.text)
        assert heading
        if int(heading[1]) > VERSION:
            message = "these settings are from a newer Boresight, and may mean more than is read"
            problems.append(Problem(card.line, message, "warning"))
        for found in _SETTING.finditer(card.text, heading.end()):
            name = (found[1] or "").lower()
            if name in _SPELLINGS and (value := _value(name, found[2])) is not None:
                values[name] = value
                continue
            known = ", ".join(_SPELLINGS.get(name, _SPELLINGS))
            message = f"the setting {found[0][:40]!r} is ignored; choose among {known}"
            problems.append(Problem(card.line, message, "warning"))
    return Settings(**values), problems


def _spelled(name: str, value: object) -> str:
    """Return one setting as the line has it, such as "leeson=on", or "" for its default."""
    defaults = asdict(Settings())
    if name not in defaults:
        raise fault(0, f"{name} is not a setting; they are {', '.join(defaults)}")
    if isinstance(value, str) and (meant := _value(name, value)) is not None:
        value = meant
    if value is None or value == defaults[name]:
        return ""
    for spelling, meant in _SPELLINGS[name].items():
        if value == meant:
            return f"{name}={spelling}"
    raise fault(0, f"{name} must be one of {', '.join(_SPELLINGS[name])}, not {value!r}")


def with_settings(text: str, **changes: object) -> str:
    """Return a deck's text with some settings changed, such as `leeson=True`.

    Other settings and all other lines stay as they are. None puts a setting back to its default,
    and a line with nothing left to say is removed.
    """
    wanted = {name: _spelled(name, value) for name, value in changes.items()}
    lines = text.split("\n")
    for index, line in enumerate(map(lexer.tidy, lines)):
        name, start = lexer.card_name(line)
        if name == "EN" and not line[start : start + 1].isalpha():  # the card, and not a title
            break
        if name in ("CM", "CE") and (heading := _HEADING.match(line, start)):
            written = _SETTING.finditer(line, heading.end())
            merged = {(found[1] or found[0]).lower(): found[0] for found in written} | wanted
            if listed := " ".join(filter(None, merged.values())):
                lines[index] = f"{line[: heading.end()]} {listed}"
            elif name == "CE" and index and _card_name(lines[index - 1]) == "CM":
                lines[index] = line[:start]  # NEC-2 still needs a CE to end those comments
            else:
                del lines[index]
            return "\n".join(lines)
    if listed := " ".join(filter(None, wanted.values())):
        index, name = _place_for_settings(lines)
        lines.insert(index, f"{name} Boresight v{VERSION}: {listed}")
    return "\n".join(lines)


def _card_name(line: str) -> str:
    return lexer.card_name(lexer.tidy(line))[0]


def _place_for_settings(lines: list[str]) -> tuple[int, str]:
    """Return the index and card name of a new line: the last of the comments that head the deck."""
    after_comments = 0
    for index, name in enumerate(map(_card_name, lines)):
        if name == "CE":
            return index, "CM"
        if name == "CM":
            after_comments = index + 1
        elif name and name[0] not in "'!#":
            break
    # NEC-2 needs a CE to end the comments, so a deck that has none gets this line as its CE.
    return after_comments, "CM" if after_comments else "CE"
