"""What each command does. The engine is imported only once a deck has been read."""

import json
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import boresight
from boresight.analysis.cluster import executor_at
from boresight.deck.deck import Deck
from boresight.files import write_text
from boresight.problems import SEVERITIES, DeckError, Problem, Refusal, errors, fault
from boresight_app import examples
from boresight_app.display import why_no_window
from boresight_app.terminal import progress_bar

if TYPE_CHECKING:
    from boresight.analysis.average_gain import AverageGain

AT_FAULT = 2
_INTERRUPTED = 130


def carry_out(name: str, options: Namespace) -> int:
    try:
        if name == "window":
            return _window(options)
        _refuse_overwriting(name, options)
        return _COMMANDS[name](boresight.load(options.deck, options.dialect), options) or 0
    except DeckError as error:
        tell(error.problems, options.deck)
    except Refusal as refusal:
        tell([Problem(0, str(refusal))], options.deck)
    except MemoryError:
        tell([Problem(0, "there is not enough free memory for this")], options.deck)
    except BrokenPipeError:  # the reader has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        tell([Problem(0, str(error.strerror or error))], error.filename or options.deck)
    except KeyboardInterrupt:
        return _INTERRUPTED
    return AT_FAULT


def tell(problems: Iterable[Problem], file: str | None) -> None:
    for problem in problems:
        text = problem.describe(file or "boresight")
        print("".join(c if c.isprintable() else "?" for c in text), file=sys.stderr)


def _refuse_overwriting(name: str, options: Namespace) -> None:
    output = getattr(options, "output", None)
    if (
        output
        and name != "optimize"
        and Path(output).exists()
        and Path(output).samefile(options.deck)
    ):
        raise fault(0, "-o names the deck itself; choose another file")


def _print(lines: Iterable[str], as_json: dict[str, Any] | None = None) -> None:
    print("\n".join(lines) if as_json is None else json.dumps(as_json, allow_nan=False))


def _warn(deck: Deck, options: Namespace) -> None:
    deck.require_solvable(options.solver)
    tell(boresight.check(deck, options.solver), options.deck)


def _window(options: Namespace) -> int:
    if not (reason := why_no_window()):
        from boresight_app.window.application import open_window

        return open_window(Path(options.deck) if options.deck else None, options.dialect)
    unset = dict.fromkeys(("power", "scheduler", "output", "json"))
    try:
        if options.deck:
            deck = boresight.load(options.deck, options.dialect)
        else:
            deck = boresight.parse(examples.example(examples.FIRST))
            print(f"Example: {examples.FIRST}")
        _run(deck, Namespace(deck=options.deck, solver="auto", **unset))
    finally:
        print(f"No window was opened: {reason}.", file=sys.stderr)
    return 0


def _run(deck: Deck, options: Namespace) -> None:
    _warn(deck, options)
    from boresight.formats.json_results import results_as_json
    from boresight.formats.report import write_report
    from boresight_app import summary

    with progress_bar(), executor_at(options.scheduler) as executor:
        results = boresight.run(deck, options.solver, power=options.power, executor=executor)
        if options.output:
            write_report(options.output, results)
    tell(results.solver_problems, options.deck)
    _print(summary.of_results(deck, results), results_as_json(results) if options.json else None)


def _average_gain_json(test: "AverageGain") -> dict[str, Any]:
    names = (
        "average_gain",
        "agt",
        "correction_db",
        "rating",
        "ground",
        "step_deg",
        "frequency_mhz",
        "note",
    )
    return {name: getattr(test, name) for name in names}


def _agt(deck: Deck, options: Namespace) -> None:
    _warn(deck, options)
    from boresight_app import summary

    with progress_bar():
        test = boresight.average_gain_test(
            deck, options.ground, options.step, options.frequency, options.solver
        )
    if test.note and options.json:
        tell([Problem(0, test.note, "note")], options.deck)
    _print(summary.of_average_gain(test), _average_gain_json(test) if options.json else None)


def _efficiency(deck: Deck, options: Namespace) -> None:
    _warn(deck, options)
    with progress_bar():
        found = boresight.radiation_efficiency(
            deck, options.step, options.frequency, options.solver
        )
    lines = [
        f"Radiation efficiency {found.efficiency_percent:.2f}%",
        f"Average gain {found.average_gain:.5f} over the "
        f"{'hemisphere' if found.over_ground else 'sphere'}, "
        f"{found.frequency_mhz:.7g} MHz, {found.step_deg:g} degree steps",
    ]
    names = ("average_gain", "efficiency_percent", "step_deg", "frequency_mhz")
    _print(lines, {name: getattr(found, name) for name in names} if options.json else None)


def _check(deck: Deck, options: Namespace) -> int:
    from boresight_app.wording import count

    problems = boresight.check(deck, options.solver)
    tell(problems, options.deck)
    counts = (count(sum(p.severity == kind for p in problems), kind) for kind in SEVERITIES)
    print(f"{options.deck}: read as {deck.dialect}; {', '.join(counts)}")
    return AT_FAULT if errors(problems) else 0


def _convert(deck: Deck, options: Namespace) -> None:
    from boresight.deck.convert import plain_nec2

    text = plain_nec2(deck)
    tell(deck.problems, options.deck)
    if options.output:
        write_text(options.output, text)
    else:
        print(text, end="")


def _plot(deck: Deck, options: Namespace) -> None:
    _warn(deck, options)
    from boresight_app.headless import plot

    with progress_bar(), executor_at(options.scheduler) as executor:
        plot(deck, options, executor)


def _export(deck: Deck, options: Namespace) -> None:
    _warn(deck, options)
    from boresight_app.exporting import export_deck

    with progress_bar(), executor_at(options.scheduler) as executor:
        export_deck(deck, options, executor)


def _optimize(deck: Deck, options: Namespace) -> None:
    deck.require_solvable(options.solver)
    from boresight.analysis.goals import Goal
    from boresight.analysis.optimiser import optimise
    from boresight.text import read_text, save_text
    from boresight_app import summary

    goals = [Goal.parse(text) for text in options.goal]
    with progress_bar(), executor_at(options.scheduler) as executor:
        found = optimise(
            deck,
            dict(options.vary),
            goals,
            options.method,
            seed=options.seed,
            evaluations=options.evaluations,
            solver=options.solver,
            executor=executor,
        )
    if options.output:
        save_text(options.output, found.text, read_text(options.deck)[1])
    tell(
        boresight.check(deck.with_text(found.text), options.solver), options.output or options.deck
    )
    best, test = found.best, found.average_gain
    values = [f"  {name} = {value:.7g}" for name, value in best.values.items()]
    lines = [*summary.of_optimum(found), *values]
    described = {"values": best.values, "cost": best.cost, "achieved": best.achieved}
    described |= {"evaluations": found.evaluations, "agt": test and _average_gain_json(test)}
    _print(lines, described if options.json else None)


_COMMANDS: dict[str, Callable[[Deck, Namespace], int | None]] = {
    "run": _run,
    "agt": _agt,
    "efficiency": _efficiency,
    "check": _check,
    "convert": _convert,
    "plot": _plot,
    "export": _export,
    "optimize": _optimize,
}
