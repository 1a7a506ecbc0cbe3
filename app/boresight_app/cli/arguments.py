"""The kinds of value that options take, and the options that several commands share."""

import argparse
import math
from typing import Any

from boresight.solver_names import AUTO, SOLVERS

_MOST_POINTS = 200_000  # in a sweep


def number(text: str) -> float:
    """Return the finite number in an argument, or raise `ArgumentTypeError`."""
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number")


def positive(text: str) -> float:
    """Return the number in an argument, which must be above 0."""
    if (value := number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"{text} is not above 0")
    return value


def length(text: str) -> float:
    """Return the metres in a length such as 12, 12m or 40ft."""
    from boresight.deck.units import LengthUnit
    from boresight.problems import Refusal

    try:
        return LengthUnit("m", wavelength=math.nan).read(text)  # no frequency is known yet
    except Refusal:
        raise argparse.ArgumentTypeError(f"{text!r} is not a length, such as 12 or 40ft") from None


def whole_number(text: str) -> int:
    """Return the whole number in an argument, which must be 0 or more."""
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(text)


def band(text: str) -> list[float]:
    """Return the evenly spaced frequencies, in MHz, that FIRST:LAST:COUNT stands for."""
    advice = f"write FIRST:LAST:COUNT, with 2 to {_MOST_POINTS} points, not {text!r}"
    if text.count(":") != 2:
        raise argparse.ArgumentTypeError(advice)
    first_text, last_text, count_text = text.split(":")
    count = whole_number(count_text)
    if not 2 <= count <= _MOST_POINTS:
        raise argparse.ArgumentTypeError(advice)
    first, last = positive(first_text), positive(last_text)
    return [first + (last - first) * i / (count - 1) for i in range(count)]


_SHARED: dict[str, dict[str, Any]] = {
    "--json": {"action": "store_true", "help": "print JSON in place of the summary"},
    "--no-verify": {"action": "store_true", "help": "do not check the answer by a second solve"},
    "--source": {"type": whole_number, "metavar": "N", "help": "only this one, counted from 1"},
    "--power": {
        "type": positive,
        "metavar": "WATTS",
        "help": "scale the sources to this input power",
    },
    "--solver": {
        "choices": SOLVERS,
        "default": AUTO,
        "help": "auto takes NEC-2's method, or Galerkin's for buried wires",
    },
    "--step": {
        "type": positive,
        "metavar": "DEG",
        "help": "between directions (by default 1, or less if the lobes need it)",
    },
    "--frequency": {"type": positive, "metavar": "MHZ", "help": "in place of the deck's first"},
    "--scheduler": {"metavar": "ADDRESS", "help": "share the work out on this Dask cluster"},
    "--sweep": {
        "type": band,
        "metavar": "FIRST:LAST:COUNT",
        "help": "MHz, in place of the deck's sweep",
    },
    "--z0": {
        "type": positive,
        "metavar": "OHMS",
        "help": "reference impedance (the deck's Z0, or 50)",
    },
}


def add_shared(parser: argparse.ArgumentParser, *flags: str) -> None:
    """Add some of the options that several commands share, by their flags, such as "--json"."""
    for flag in flags:
        parser.add_argument(flag, **_SHARED[flag])


def add_design_frequency(parser: argparse.ArgumentParser) -> None:
    """Add --frequency for a command that works at the middle of a sweep by default."""
    text = "in place of the deck's, which for a sweep is its middle"
    parser.add_argument("--frequency", type=positive, metavar="MHZ", help=text)


def add_deck(parser: argparse.ArgumentParser, several: bool = False) -> None:
    """Add `deck`, or `decks` if there can be several, and the options that say how to read it."""
    kinds = "a NEC deck, or an EZNEC (.ez) or MMANA (.maa) file"
    if several:
        parser.add_argument("decks", nargs="+", metavar="DECK", help=f"{kinds}; one or more")
    else:
        parser.add_argument("deck", metavar="DECK", help=kinds)
    add_reading_options(parser)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add --dialect and --leeson, which override how a deck is read."""
    parser.add_argument(
        "--dialect",
        type=lambda name: name.lower().replace("-", ""),
        choices=("nec2", "4nec2", "nec4", "nec5"),
        help="in place of the one detected",
    )
    parser.add_argument(
        "--leeson",
        action=argparse.BooleanOptionalAction,
        help="correct stepped tubing by Leeson's method, or do not, whatever the deck says",
    )


def add_output(parser: argparse.ArgumentParser, metavar: str, required: bool = False) -> None:
    """Add -o, the file to write. `metavar` is what the help calls it."""
    parser.add_argument(
        "-o", "--output", metavar=metavar, required=required, help="the file to write"
    )
