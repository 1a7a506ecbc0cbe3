"""Arithmetic in fields, as 4nec2 writes it. Nothing here runs the deck's text as code."""

import math
import operator
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from boresight import limits
from boresight.problems import Refusal

UNITS = {"mm": 1e-3, "cm": 1e-2, "in": 0.0254, "ft": 0.3048}
UNITS |= {"pf": 1e-12, "nf": 1e-9, "uf": 1e-6, "nh": 1e-9, "uh": 1e-6}
CONSTANTS = {"pi": math.pi, **UNITS}

FUNCTIONS: dict[str, Callable[..., float]] = {
    "sin": lambda x: math.sin(math.radians(x)),
    "cos": lambda x: math.cos(math.radians(x)),
    "tan": lambda x: math.tan(math.radians(x)),
    "atn": lambda x: math.degrees(math.atan(x)),
    "sqr": math.sqrt,
    "exp": math.exp,
    "log": lambda x: math.log(x),
    "log10": math.log10,
    "abs": abs,
    "sgn": lambda x: (x > 0) - (x < 0),
    "fix": math.trunc,
    "int": math.floor,
    "mod": math.fmod,
}

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
NAME = r"[^\W\d]\w*"
PLAIN_NUMBER = re.compile(rf"[-+]?{NUMBER}")
QUANTITY = re.compile(rf"(?i)([-+]?{NUMBER})(?:\s*\*?\s*({'|'.join(UNITS)}|[µμ][fh]))?")
# Its groups are a number, a name, the bracket of a call, a wire gauge and any other mark.
_TOKEN = re.compile(rf"\s*(?:({NUMBER})|({NAME})(\s*\()?|#(\d+)|(\S))")


class _Operator(NamedTuple):
    precedence: int  # the higher binds the more tightly
    operands: int
    function: Callable[..., float]


# A unit after a number multiplies it, with the precedence of *, so 1/2in is half an inch.
_OPERATORS = {
    "+": _Operator(1, 2, operator.add),
    "-": _Operator(1, 2, operator.sub),
    "mod": _Operator(2, 2, math.fmod),
    "*": _Operator(3, 2, operator.mul),
    "/": _Operator(3, 2, operator.truediv),
    "negate": _Operator(4, 1, operator.neg),
    "^": _Operator(5, 2, math.pow),
}


def plain_value(text: str) -> float:
    """Return the value of a bare number, whose exponent may be written with Fortran's D."""
    return float(text.lower().replace("d", "e"))


def gauge_radius(gauge: str) -> float:
    """Return the radius in metres of an American wire gauge, such as "14" or "00"."""
    if len(gauge) > 4:
        raise Refusal(f"there is no wire gauge #{gauge[:8]}")
    size = int(gauge) or 1 - len(gauge)  # the gauges go on from 0 to 00, which is -1, and so on
    # Gauge 36 is 0.127 mm across, and the diameter grows 92-fold in 39 steps.
    return 0.127e-3 * 92 ** ((36 - size) / 39) / 2


def evaluate(text: str, symbols: Mapping[str, float]) -> float:
    """Return the value of `text`. The names in `symbols` are in lower case."""
    shown = text.strip() if len(text) < 60 else text.strip()[:57] + "..."
    try:
        return _Evaluation(symbols).of(text)
    except Refusal as refusal:
        raise Refusal(f"in {shown!r}, {refusal}") from None
    except ZeroDivisionError:
        raise Refusal(f"{shown!r} divides by zero") from None
    except OverflowError:
        raise Refusal(f"{shown!r} is too large; the limit is {limits.MAGNITUDE:g}") from None
    except ValueError:
        raise Refusal(f"{shown!r} has no value: look for a root or log of 0 or less") from None


class _Evaluation:
    """Evaluates one expression by Dijkstra's shunting-yard method.

    Values wait on one stack and operators on another, so that deep brackets cost no recursion.
    """

    def __init__(self, symbols: Mapping[str, float]) -> None:
        self._symbols = symbols
        self._values: list[float] = []
        self._operators: list[str] = []  # not yet applied, with "(" for each open bracket
        self._brackets: list[tuple[str, int]] = []  # the function, if any, and the values so far

    def of(self, text: str) -> float:
        after_value = False
        for token in _TOKEN.finditer(text.rstrip().replace("µ", "u").replace("μ", "u")):
            step = self._after_value if after_value else self._before_value
            after_value = step(token)
        if not after_value:
            raise Refusal("a value is missing at the end")
        if self._brackets:
            raise Refusal("a bracket is not closed")
        self._reduce(0)
        return self._values[0]

    def _before_value(self, token: re.Match[str]) -> bool:
        """Take a token where a value is due, and say whether it has given one."""
        number, name, call, gauge, mark = token.groups()
        if call or mark == "(":
            self._open((name or "").lower())
        elif mark == "-":
            self._operators.append("negate")
        elif mark and mark != "+":
            raise Refusal(f"{mark!r} stands where a number should")
        elif name:
            self._push(self._look_up(name))
        elif not mark:
            self._push(gauge_radius(gauge) if gauge else plain_value(number))
        return not (call or mark)

    def _after_value(self, token: re.Match[str]) -> bool:
        """Take a token where an operator is due, and say whether another is due next."""
        _, name, call, _, mark = token.groups()
        word = (name or mark or "").lower()
        if word in UNITS and not call:
            self._reduce(_OPERATORS["*"].precedence)
            self._push(self._values.pop() * self._look_up(word))
            return True
        if word == ")":
            self._close()
            return True
        if word == "," and self._brackets:
            self._reduce(0)
        elif word in _OPERATORS and word != "negate":
            self._reduce(_OPERATORS[word].precedence)
            self._operators.append(word)
            if call:
                self._open("")
        elif word == ",":
            raise Refusal("a comma stands in a number; write a decimal comma as a point")
        else:
            raise Refusal(f"an operator or a space is missing before {token[0].strip()[:20]!r}")
        return False

    def _look_up(self, name: str) -> float:
        value = self._symbols.get(name.lower(), CONSTANTS.get(name.lower()))
        if value is None:
            raise Refusal(f"{name[:40]} is not defined; give it a value on an SY card above")
        return value

    def _push(self, value: float) -> None:
        if not abs(value) <= limits.MAGNITUDE:
            raise OverflowError
        self._values.append(float(value))

    def _apply(self, function: Callable[..., float], count: int) -> None:
        arguments = self._values[-count:]
        del self._values[-count:]
        self._push(function(*arguments))

    def _reduce(self, precedence: int) -> None:
        """Apply the waiting operators of at least this precedence, back to an open bracket."""
        while self._operators and self._operators[-1] != "(":
            rank, count, function = _OPERATORS[self._operators[-1]]
            if rank < precedence:
                return
            self._operators.pop()
            self._apply(function, count)

    def _open(self, function: str) -> None:
        if function and function not in FUNCTIONS:
            raise Refusal(f"{function[:40]} is not a function; they are {', '.join(FUNCTIONS)}")
        if len(self._brackets) >= limits.BRACKET_DEPTH:
            raise Refusal(f"brackets nest deeper than the limit of {limits.BRACKET_DEPTH}")
        self._brackets.append((function, len(self._values)))
        self._operators.append("(")

    def _close(self) -> None:
        """Finish what is in the innermost bracket, and apply its function if it has one."""
        if not self._brackets:
            raise Refusal("a bracket is closed that was not opened")
        self._reduce(0)
        self._operators.pop()
        function, below = self._brackets.pop()
        wanted = 2 if function == "mod" else 1
        if len(self._values) - below != wanted:
            raise Refusal(
                f"{function or 'a bracket'} takes {'two values' if wanted == 2 else 'one value'}; "
                "write a decimal comma as a point"
            )
        if function:
            self._apply(FUNCTIONS[function], wanted)
