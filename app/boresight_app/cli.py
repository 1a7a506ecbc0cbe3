"""The command line. Only argparse is imported here, so that --help is instant."""

import argparse
import gc
import io
import math
import sys
from collections.abc import Sequence
from importlib import import_module

from boresight import __version__

EXPORTS = ("patterns", "currents", "sweep", "near-fields", "ground-wave", "touchstone", "msi")


def _number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number")


def _positive(text: str) -> float:
    if (value := _number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"{text} is not above 0")
    return value


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(text)


def _bounds(text: str) -> tuple[str, tuple[float, float]]:
    name, _, span = text.partition("=")
    if span.count(":") != 1:
        raise argparse.ArgumentTypeError(f"write NAME=LOW:HIGH, not {text!r}")
    low, high = map(_number, span.split(":"))
    return name.strip(), (low, high)


def _band(text: str) -> list[float]:
    parts = text.split(":")
    if len(parts) != 3 or not 2 <= (count := _count(parts[2])) <= 200_000:
        raise argparse.ArgumentTypeError(
            f"write FIRST:LAST:COUNT, with 2 to 200000 points, not {text!r}"
        )
    first, last = _positive(parts[0]), _positive(parts[1])
    return [first + (last - first) * i / (count - 1) for i in range(count)]


_OPTIONS: dict[str, dict[str, object]] = {
    "--json": {"action": "store_true", "help": "print JSON in place of the summary"},
    "--power": {
        "type": _positive,
        "metavar": "WATTS",
        "help": "scale the sources to this input power",
    },
    "--solver": {
        "choices": ("auto", "nec2", "galerkin"),
        "default": "auto",
        "help": "auto takes NEC-2's method, or Galerkin's for buried wires",
    },
    "--ground": {
        "choices": ("auto", "free", "perfect"),
        "default": "auto",
        "help": "where to test",
    },
    "--step": {
        "type": _positive,
        "default": 1.0,
        "metavar": "DEG",
        "help": "between directions (default 1)",
    },
    "--frequency": {"type": _positive, "metavar": "MHZ", "help": "in place of the deck's first"},
    "--scheduler": {"metavar": "ADDRESS", "help": "share the work out on this Dask cluster"},
    "--sweep": {
        "type": _band,
        "metavar": "FIRST:LAST:COUNT",
        "help": "MHz, in place of the deck's sweep",
    },
    "--z0": {
        "type": _positive,
        "metavar": "OHMS",
        "help": "reference impedance (the deck's Z0, or 50)",
    },
    "--plane": {
        "choices": ("elevation", "azimuth"),
        "help": "a cut through the peak, not the deck's",
    },
    "--angle": {"type": _number, "metavar": "DEG", "help": "the cut's phi, or its theta"},
    "--vary": {
        "type": _bounds,
        "action": "append",
        "required": True,
        "metavar": "NAME=LOW:HIGH",
        "help": "an SY symbol; repeatable",
    },
    "--goal": {
        "action": "append",
        "required": True,
        "help": "resonance, swr, impedance, gain or fb, then options, such as "
        "swr,z=25,limit=1.5,mhz=14/14.3,weight=2 or gain,theta=90,phi=0; repeatable",
    },
    "--method": {
        "choices": ("local", "global"),
        "default": "local",
        "help": "a simplex, or differential evolution",
    },
    "--seed": {"type": _count, "default": 0, "help": "of the global method"},
    "--evaluations": {"type": _count, "metavar": "COUNT", "help": "the most designs to try"},
}

# Each command's purpose, what its -o writes (with ! if it must be given), and its options.
COMMANDS = {
    "run": ("solve a deck", "REPORT", "--json --power --solver --scheduler"),
    "agt": ("run the average gain test", "", "--ground --step --frequency --json --solver"),
    "efficiency": ("find the radiation efficiency", "", "--step --frequency --json --solver"),
    "check": ("list a deck's errors and the model's warnings", "", "--solver"),
    "convert": ("write plain NEC-2 cards", "PLAIN.nec", ""),
    "plot": (
        "draw a plot as PNG, SVG or PDF",
        "FILE!",
        "--plane --angle --frequency --sweep --z0 --solver --scheduler",
    ),
    "export": (
        "write CSV, Touchstone or MSI",
        "FILE!",
        "--frequency --sweep --z0 --power --solver --scheduler",
    ),
    "optimize": (
        "vary symbols to meet goals",
        "BEST.nec",
        "--vary --goal --method --seed --evaluations --json --solver --scheduler",
    ),
}


def _add_dialect(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dialect",
        type=lambda name: name.lower().replace("-", ""),
        choices=("nec2", "4nec2", "nec4"),
        help="in place of the one detected",
    )


def _command_parser(name: str) -> argparse.ArgumentParser:
    purpose, output, options = COMMANDS[name]
    parser = argparse.ArgumentParser(f"boresight {name}", description=purpose.capitalize() + ".")
    parser.add_argument("deck", metavar="DECK")
    if output:
        parser.add_argument(
            "-o",
            "--output",
            metavar=output.rstrip("!"),
            required="!" in output,
            help="the file to write",
        )
    if name == "plot":
        parser.add_argument(
            "--kind", choices=("polar", "rectangular", "sweep", "smith"), default="polar"
        )
    if name == "export":
        parser.add_argument(
            "--kind", choices=EXPORTS, help="by default from the suffix: .csv is patterns"
        )
    for option in options.split():
        parser.add_argument(option, **_OPTIONS[option])  # type: ignore[arg-type]
    _add_dialect(parser)
    return parser


def _window_parser() -> argparse.ArgumentParser:
    listed = "\n".join(f"  {name:12}{purpose}" for name, (purpose, _, _) in COMMANDS.items())
    parser = argparse.ArgumentParser(
        "boresight",
        usage="boresight [DECK]\n       boresight COMMAND DECK [options]",
        description="Model wire antennas from NEC decks. With no command, open the window.",
        epilog=f"commands:\n{listed}\n\n'boresight COMMAND --help' gives a command's options.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("deck", nargs="?", metavar="DECK", help="the deck to open")
    parser.add_argument("--version", action="version", version=f"Boresight {__version__}")
    _add_dialect(parser)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    name = words.pop(0) if words and words[0] in COMMANDS else "window"
    options = (_command_parser(name) if name in COMMANDS else _window_parser()).parse_args(words)
    return int(import_module("boresight_app.commands").carry_out(name, options))


def console() -> int:
    """`main` for a process of its own, which need not search its imports for garbage."""
    gc.set_threshold(200_000, 20, 20)
    try:
        return main()
    finally:
        gc.freeze()  # or the interpreter's last collection takes as long as the imports
