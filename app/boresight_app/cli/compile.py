"""`boresight compile`: compile all of the solver now, so that no model has to wait for it."""

import sys
from argparse import ArgumentParser, Namespace

from boresight import background, kernel_cache
from boresight.problems import fault
from boresight_app.cli.terminal import progress_bar


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight compile` to its parser."""
    parser.add_argument(
        "--background", action="store_true", help="leave it to a process of its own, and return"
    )


def start_in_background() -> None:
    """Start a process that compiles the kernels, unless they are compiled or being compiled."""
    # In a frozen build the executable is Boresight itself, and not Python.
    program = [] if getattr(sys, "frozen", False) else ["-m", "boresight_app"]
    background.compiler.start_if_needed([sys.executable, *program, "compile"])


def execute(options: Namespace) -> None:
    """Compile every kernel into the cache, or with --background start a process that does."""
    if options.background:
        start_in_background()
        return
    from boresight.analysis.warm_up import compile_all

    with progress_bar():
        if not compile_all():
            message = f"compiled code cannot be kept in {kernel_cache.folder()}"
            raise fault(0, f"{message}; set NUMBA_CACHE_DIR to a folder that can be written")
    print(f"The solver is compiled, in {kernel_cache.folder()}")
