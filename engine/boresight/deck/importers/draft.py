"""The deck that an importer writes, and the spelling of its numbers."""

import cmath
import math
from dataclasses import dataclass, field

from boresight.deck.settings import remark_line, with_settings
from boresight.problems import Problem, Severity

_PROBE_VOLTS = 1e-10  # stands for a source of no volts, since EX takes 0 as 1 V


def number(value: float, digits: int = 7) -> str:
    """Return a number as a card's field, to so many significant digits."""
    return f"{value + 0.0:.{digits}g}"  # adding 0.0 turns -0.0 into 0.0


def henries(value: float) -> str:
    """Return an inductance in henries as a field in microhenries, such as "2.5uH"."""
    return f"{number(value * 1e6)}uH" if value else "0"


def farads(value: float) -> str:
    """Return a capacitance in farads as a field in picofarads, such as "47pF"."""
    return f"{number(value * 1e12)}pF" if value else "0"


def phasor(size: float, degrees: float) -> tuple[float, float]:
    """Return the real and imaginary parts of a source of this size and phase, for an EX card."""
    value = cmath.rect(size or _PROBE_VOLTS, math.radians(degrees))
    # What rounding leaves of a part that should be 0, as at 90 degrees, is dropped.
    real, imaginary = (
        part if abs(part) > 1e-12 * abs(value) else 0.0 for part in (value.real, value.imag)
    )
    return real, imaginary


def _one_line(text: str) -> str:
    """Return text with its line ends and other control characters changed to spaces."""
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()


@dataclass
class Draft:
    """A deck that an importer is writing, card by card."""

    settings: dict[str, object]  # the deck's own, such as its solver and its units
    comments: list[str] = field(default_factory=list)
    cards: list[str] = field(default_factory=list)
    remarks: dict[str, Severity] = field(default_factory=dict)  # the notes and warnings

    def comment(self, text: str) -> None:
        """Add a line to the comments at the head of the deck."""
        line = _one_line(text)
        # Quoted, it cannot be taken for the deck's settings.
        self.comments.append(f'"{line}"' if line.lower().startswith("boresight") else line)

    def card(self, name: str, *fields: float | str, about: str = "") -> None:
        """Add a card, with `about` as a comment at the end of its line."""
        words = [number(value) if isinstance(value, float) else str(value) for value in fields]
        line = " ".join([name, *words])
        if about:
            line += f"  ' {_one_line(about)}"
        self.cards.append(line)

    def comment_among_cards(self, text: str) -> None:
        """Add a comment on a line of its own, after the last card."""
        self.cards.append(f"' {_one_line(text)}")

    def note(self, message: str) -> None:
        """Tell the user, once, of something that was assumed or changed in importing."""
        self.remarks[message] = "note"

    def warn(self, message: str) -> None:
        """Warn the user, once, of a change in importing that may alter the answer."""
        self.remarks[message] = "warning"

    def problems(self) -> tuple[Problem, ...]:
        """Return the notes and warnings, each on the line of `text` that records it."""
        lines = enumerate(self.remarks.items(), len(self.comments) + 1)
        return tuple(Problem(line, message, severity) for line, (message, severity) in lines)

    def text(self) -> str:
        """Return the finished deck."""
        head = [f"CM {comment}".rstrip() for comment in self.comments]
        head += [remark_line(severity, message) for message, severity in self.remarks.items()]
        # The dialect is fixed so that GN 3 is MININEC ground, whatever the comments mention.
        text = "\n".join([*head, "CE", *self.cards, "EN", ""])
        return with_settings(text, dialect="4nec2", **self.settings)
