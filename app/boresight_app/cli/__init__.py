"""The command line. Each command is the module of that name in this package.

A command's module has `add_arguments(parser)`, and `execute(options)`, which returns the exit
status or None for success. It imports the engine inside `execute`, so that --help is instant and a
fault in the deck is reported before numba loads.
"""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from boresight import __version__
from boresight_app.cli.reporting import EXIT_BAD_INPUT, USER_ERRORS, print_error

COMMANDS = {
    "new": "write a tuned deck for a design of the gallery",
    "run": "solve one deck or several",
    "verify": "check a deck's answer in full, by a second solve",
    "agt": "run the average gain test",
    "efficiency": "find the radiation efficiency",
    "check": "list a deck's errors and the model's warnings",
    "convert": "write plain NEC-2 cards",
    "plot": "draw a plot as PNG, SVG or PDF",
    "export": "write CSV, Touchstone, MSI or VOACAP",
    "feed": "give the SWR and losses from the radio to the antenna",
    "match": "list the ways to match the antenna, and add the best",
    "exposure": "find where the limits on exposure to its field are met",
    "optimize": "vary symbols to meet goals",
    "compile": "compile the solver now, not when it is first needed",
}

_EXIT_INTERRUPTED = 130  # what shells give for Ctrl+C: 128 plus the number of SIGINT
_NEVER_SOLVE = ("check", "convert", "compile")


def _parser(name: str) -> argparse.ArgumentParser:
    """Return a parser with no arguments yet, for a command or else for `boresight` alone."""
    if name in COMMANDS:
        purpose = COMMANDS[name]
        description = f"{purpose[0].upper()}{purpose[1:]}."
        return argparse.ArgumentParser(f"boresight {name}", description=description)
    listed = "\n".join(f"  {command:12}{purpose}" for command, purpose in COMMANDS.items())
    parser = argparse.ArgumentParser(
        "boresight",
        usage="boresight [DECK]\n       boresight COMMAND DECK [options]",
        description="Model wire antennas from NEC decks. With no command, open the window.",
        epilog=f"commands:\n{listed}\n\n'boresight COMMAND --help' gives a command's options.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"Boresight {__version__}")
    return parser


def main(arguments: Sequence[str] | None = None, compile_ahead: bool = False) -> int:
    """Carry out a command line, by default that of the process, and return its exit status.

    With `compile_ahead`, a process of its own compiles any kernels that are not yet cached.
    """
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    name = words.pop(0) if words and words[0] in COMMANDS else "window"
    command = import_module(f"{__name__}.{name}")
    parser = _parser(name)
    command.add_arguments(parser)
    options = parser.parse_args(words)
    if compile_ahead and name not in _NEVER_SOLVE:
        import_module(f"{__name__}.compile").start_in_background()
    try:
        return int(command.execute(options) or 0)
    except BrokenPipeError:
        # The reader of a pipe, such as `head`, has seen enough. The output is sent to nowhere, so
        # that Python's last flush does not fail in the same way.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except USER_ERRORS as error:
        print_error(error, getattr(options, "deck", None))
        return EXIT_BAD_INPUT
    except KeyboardInterrupt:
        return _EXIT_INTERRUPTED


def console() -> int:
    """Run `main` as the whole of a process, and return its exit status.

    Garbage is collected rarely, since searching the imported modules for it only costs time.
    """
    gc.set_threshold(200_000, 20, 20)
    try:
        if sys.stderr is None:  # there is no console, as under pythonw
            from boresight_app import no_console

            return no_console.run(lambda: main(compile_ahead=True))
        return main(compile_ahead=True)
    finally:
        gc.freeze()  # or the interpreter's last collection takes as long as the imports
