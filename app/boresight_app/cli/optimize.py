"""`boresight optimize`: vary a deck's symbols to meet goals."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace

import boresight
from boresight.analysis.cluster import executor_at
from boresight_app.cli import arguments, decks
from boresight_app.cli.reporting import print_answer, print_problems
from boresight_app.cli.terminal import progress_bar


def _bounds(text: str) -> tuple[str, str, str]:
    """Return a symbol's name and its bounds, which stay text until the deck gives their unit."""
    name, _, span = text.partition("=")
    if span.count(":") != 1:
        raise ArgumentTypeError(f"write NAME=LOW:HIGH, not {text!r}")
    low, high = span.split(":")
    for bound in (low, high):
        if not re.match(r"\s*[-+]?\.?\d", bound):
            raise ArgumentTypeError(f"{bound!r} is not a number")
    return name.strip(), low, high


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight optimize` to its parser."""
    arguments.add_deck(parser)
    arguments.add_output(parser, "BEST.nec")
    parser.add_argument(
        "--vary",
        type=_bounds,
        action="append",
        required=True,
        metavar="NAME=LOW:HIGH",
        help="an SY symbol, in its own unit or with one, as in leg=30ft:36ft; repeatable",
    )
    parser.add_argument(
        "--goal",
        action="append",
        required=True,
        help="resonance, swr, impedance, gain or fb, then options, such as "
        "swr,z=25,limit=1.5,mhz=14/14.3,weight=2 or gain,theta=90,phi=0; repeatable",
    )
    parser.add_argument(
        "--method",
        choices=("local", "global"),
        default="local",
        help="a simplex, or differential evolution",
    )
    parser.add_argument(
        "--seed", type=arguments.whole_number, default=0, help="of the global method"
    )
    parser.add_argument(
        "--evaluations",
        type=arguments.whole_number,
        metavar="COUNT",
        help="the most designs to try",
    )
    arguments.add_shared(parser, "--json", "--solver", "--scheduler")


def execute(options: Namespace) -> None:
    """Search for the best values of the symbols, print them, and save the deck if asked."""
    deck = decks.load(options, may_overwrite=True)
    deck.require_solvable(options.solver)
    from boresight.analysis.goals import Goal
    from boresight.analysis.optimiser import optimise
    from boresight.deck.editing import in_unit_of, variable
    from boresight.deck.importers import read_model
    from boresight.text import save_text
    from boresight_app import summary
    from boresight_app.cli import agt

    goals = [Goal.parse(text) for text in options.goal]
    bounds = {
        name: (in_unit_of(deck, name, low), in_unit_of(deck, name, high))
        for name, low, high in options.vary
    }
    units = {name: unit for name in bounds if (unit := variable(deck, name).unit)}
    with progress_bar(), executor_at(options.scheduler) as executor:
        optimum = optimise(
            deck,
            bounds,
            goals,
            options.method,
            seed=options.seed,
            evaluations=options.evaluations,
            solver=options.solver,
            executor=executor,
        )
    if options.output:
        save_text(options.output, optimum.text, read_model(options.deck).style)
    problems = boresight.check(deck.with_text(optimum.text), options.solver)
    print_problems(problems, options.output or options.deck)
    best = optimum.best
    values = [f"  {name} = {value:.7g}{units.get(name, '')}" for name, value in best.values.items()]
    lines = [*summary.of_optimum(optimum), *values]
    as_json = {
        "values": best.values,
        "cost": best.cost,
        "achieved": best.achieved,
        "evaluations": optimum.evaluations,
        "agt": agt.as_json(optimum.average_gain) if optimum.average_gain else None,
    }
    if units:
        as_json["units"] = units
    print_answer(lines, as_json if options.json else None)
