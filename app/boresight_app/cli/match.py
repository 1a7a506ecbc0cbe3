"""`boresight match`: list the ways to match an antenna, and add the best L network to its deck."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from boresight.problems import Problem, fault
from boresight_app.cli import arguments, decks
from boresight_app.cli.reporting import print_answer, print_problems
from boresight_app.cli.terminal import progress_bar
from boresight_app.cli.warnings import Warnings

if TYPE_CHECKING:
    from boresight.analysis.feed.matches import Match, Matches, MatchSettings
    from boresight.deck.deck import Deck

_KINDS = {"l": "L network", "section": "series section", "stub": "stub"}
_HEAVY_LOSS_DB = 3.0


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight match` to its parser."""
    arguments.add_deck(parser)
    arguments.add_output(parser, "DECK")
    arguments.add_shared(parser, "--z0", "--source", "--json", "--solver", "--no-verify")
    arguments.add_design_frequency(parser)
    parser.add_argument("--kind", choices=_KINDS, default="l", help="of which -o adds the best")
    parser.add_argument(
        "--at", choices=("radio", "antenna"), default="radio", help="which end of the feed chain"
    )
    parser.add_argument("--cable", metavar="NAME", help="for lines and stubs (RG-213)")
    for part, usual in (("coil", 200), ("capacitor", 1000)):
        parser.add_argument(
            f"--{part}-q", type=arguments.number, metavar="Q", help=f"0 for no loss ({usual})"
        )


def _settings(deck: "Deck", options: Namespace) -> "MatchSettings":
    """Return the settings that the options give. What they leave out keeps its default."""
    from boresight.analysis.feed.matches import MatchSettings
    from boresight.model.cables import cable_named

    cable = None if options.cable is None else cable_named(options.cable)
    optional = {"coil_q": options.coil_q, "capacitor_q": options.capacitor_q, "cable": cable}
    given: dict[str, Any] = {name: value for name, value in optional.items() if value is not None}
    reference = options.z0 or deck.reference_ohms
    return MatchSettings(reference, at_antenna=options.at == "antenna", **given)


def execute(options: Namespace) -> None:
    """Match each source in turn, or the one that is named. Nothing is written unless all can be."""
    original = deck = decks.load(options, may_overwrite=True)
    warnings = Warnings(deck, options, verifying=not options.no_verify)
    first_run = decks.design_run(deck, options)
    sources = decks.chosen_sources(first_run, options)
    from boresight.analysis.feed.matches import MatchKind, matches_of, with_match
    from boresight.deck.chain_editing import with_reference
    from boresight.execution.solved_wires import SolvedWires
    from boresight.formats.json_results import VERSION
    from boresight_app import feed_text

    settings = _settings(deck, options)
    kind = MatchKind(_KINDS[options.kind])
    found: list[tuple[Matches, Match | None]] = []  # with the one that is added, for each source
    with warnings, progress_bar(), SolvedWires().in_use():
        for source in sources:
            run = decks.design_run(deck, options)
            matches = matches_of(run, settings, source, options.solver)
            best = matches.best(kind) if options.output else None
            if options.output and not (best or matches.is_needless):
                raise fault(first_run.sources[source].line, matches.why_none(kind))
            if best:
                deck = deck.with_text(with_match(deck, run, matches, best))
            found.append((matches, best))
    warnings.spot_check([first_run])
    if options.output:
        decks.save(original, with_reference(deck, settings.reference_ohms), options)
    for _, added in found:
        if added and added.loss_db > _HEAVY_LOSS_DB:
            message = f"the match itself loses {added.loss_db:.1f} dB, which is over half the power"
            print_problems([Problem(0, message, "warning")], options.deck)
    sources_json = [feed_text.matches_as_json(matches, added) for matches, added in found]
    as_json = {"version": VERSION, "sources": sources_json}
    lines = (
        line
        for matches, added in found
        for line in feed_text.matches_report(matches, added, deck.length_unit())
    )
    print_answer(lines, as_json if options.json else None)
