"""A design as cards and variables, with what trimming those variables must achieve."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

Quantity = Literal["length", "number", "pF", "uH"]
Factors = tuple[float, float]

# The usual ranges for `Variable.trim`.
SLIGHTLY: Factors = (0.8, 1.2)
WIDELY: Factors = (0.1, 6.0)


@dataclass(frozen=True)
class Variable:
    """One SY card. Its value is in metres, farads or henries, or is a plain number."""

    name: str
    value: float
    remark: str  # the comment on its card
    trim: Factors | None = None  # the least and most that trimming may multiply the value by
    quantity: Quantity = "length"
    digits: int = 5  # significant digits, to which the deck rounds it


def number(name: str, value: float, remark: str, trim: Factors | None = None) -> Variable:
    """Return a variable that is a count, an angle, a ratio or a resistance."""
    return Variable(name, value, remark, trim=trim, quantity="number", digits=4)


@dataclass(frozen=True)
class Resonance:
    """The feed has no reactance at this multiple of the frequency."""

    multiple: float = 1.0


@dataclass(frozen=True)
class Impedance:
    """The feed is a resistance of so many ohms."""

    ohms: float = 50.0


@dataclass(frozen=True)
class Phase:
    """The current on one tag leads that on the driven tag by so many degrees."""

    tag: int
    degrees: float
    driven: int = 1
    equal: bool = False  # whether the two currents must also be of one size


@dataclass(frozen=True)
class RearNull:
    """As little as possible goes towards -x at this elevation, in degrees."""

    elevation: float


Goal = Resonance | Impedance | Phase | RearNull


@dataclass(frozen=True)
class Feed:
    """What lies between the radio and the antenna's terminals."""

    cards: str  # the networks, the source and Z0
    variables: tuple[Variable, ...] = ()


# A function that designs the feed. It takes the terminals' tag and segment, their impedance in
# ohms and the frequency in MHz.
Matcher = Callable[[str, complex, float], Feed]


@dataclass(frozen=True)
class Draft:
    """A design at one size, before it is trimmed."""

    variables: tuple[Variable, ...]
    wires: str  # geometry cards, which take the wire's size from the symbol `radius`
    terminals: str  # the tag and segment at which it is fed; "-1 1" is circuit node 1
    matcher: Matcher  # a function of `feeds`
    goals: tuple[Goal, ...] = (Resonance(),)  # what trimming must achieve
    parts: str = ""  # loads, and then networks, that belong to the antenna itself
    earthed: bool = False  # whether wires end on the ground and join it
