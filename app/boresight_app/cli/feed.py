"""`boresight feed`: follow the power from the radio to the antenna, or add a line to the chain."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

from boresight.problems import fault
from boresight_app.cli import arguments, decks
from boresight_app.cli.reporting import print_answer
from boresight_app.cli.terminal import progress_bar
from boresight_app.cli.warnings import Warnings

if TYPE_CHECKING:
    from boresight.deck.deck import Deck

_LINE_OPTIONS = ("cable", "impedance", "velocity_factor", "loss")


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight feed` to its parser."""
    arguments.add_deck(parser)
    arguments.add_output(parser, "DECK")
    arguments.add_shared(parser, "--power", "--z0", "--source", "--json", "--solver", "--no-verify")
    arguments.add_design_frequency(parser)
    line = parser.add_argument_group("to add a line at the radio's end, which -o keeps")
    line.add_argument("--length", type=arguments.length, help="in metres, or as 50ft")
    line.add_argument("--cable", metavar="NAME", help="a listed cable (RG-213)")
    for flag, metavar, help_text in (
        ("--impedance", "OHMS", "in place of the cable's"),
        ("--velocity-factor", "SHARE", "likewise"),
        ("--loss", "DB", "likewise: matched, in 100 m at the working frequency"),
    ):
        line.add_argument(flag, type=arguments.number, metavar=metavar, help=help_text)


def execute(options: Namespace) -> None:
    """Print each source's feed chain with its SWR and losses, after adding any line asked for."""
    deck = _with_added_line(decks.load(options, may_overwrite=True), options)
    warnings = Warnings(deck, options, verifying=not options.no_verify)
    from boresight.analysis.feed.performance import feed_of
    from boresight.execution import solve
    from boresight.formats.json_results import VERSION
    from boresight_app import feed_text

    run = decks.design_run(deck, options)
    reference = options.z0 or deck.reference_ohms
    sources = decks.chosen_sources(run, options)
    with warnings, progress_bar():
        result = solve(run.bare(), options.solver).at_power(options.power or feed_text.USUAL_WATTS)
        feeds = [feed_of(result, reference, source) for source in sources]
        gains = feed_text.Gains.of(result, reference)
    warnings.spot_check([result])
    if options.output:
        decks.save(deck, deck.text, options)
    as_json = {"version": VERSION} | feed_text.as_json(feeds, gains)
    print_answer(
        feed_text.report(feeds, gains, deck.length_unit()), as_json if options.json else None
    )


def _with_added_line(deck: "Deck", options: Namespace) -> "Deck":
    """Return the deck with the line that the options describe, if any, on each chosen source."""
    from boresight.deck import chain_editing
    from boresight.model.cables import USUAL_CABLE, cable_named
    from boresight.model.chain import chain_of

    if options.length is None:
        if options.output or any(getattr(options, name) is not None for name in _LINE_OPTIONS):
            raise fault(0, "give the --length of the line that is to be added")
        return deck
    run = decks.design_run(deck, options)
    cable = USUAL_CABLE if options.cable is None else cable_named(options.cable)
    for name in ("impedance", "velocity_factor"):
        if (value := getattr(options, name)) is not None:
            cable = replace(cable, **{name: value})
    if options.loss is not None:
        db_per_metre = options.loss / 100
        cable = cable.with_loss(db_per_metre, run.frequency_mhz)
    line = chain_editing.line(cable, options.length)
    for source in decks.chosen_sources(run, options):
        # The run is taken afresh, since each added line changes the deck.
        chain = chain_of(decks.design_run(deck, options), source)
        deck = deck.with_text(chain_editing.with_parts(deck, chain, [line]))
    return deck
