"""`boresight exposure`: where in a plane the limits on exposure are passed."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from boresight.problems import fault
from boresight_app.cli import arguments, decks
from boresight_app.cli.reporting import print_answer
from boresight_app.cli.terminal import progress_bar
from boresight_app.cli.warnings import Warnings

_PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def _percentage(text: str) -> float:
    """Return the share, above 0 and up to 1, that an argument such as 40 or 40% stands for."""
    if not 0 < (percent := arguments.number(text.removesuffix("%"))) <= 100:
        raise ArgumentTypeError(f"{text} is not a percentage above 0 and up to 100")
    return percent / 100


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight exposure` to its parser."""
    arguments.add_deck(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="the map: CSV, PNG, SVG or PDF")
    parser.add_argument(
        "--power",
        type=arguments.positive,
        default=100.0,
        metavar="WATTS",
        help="the radio's peak envelope power (100)",
    )
    for flag, help_text in (
        ("--duty", "the mode's average power, as a share of its peak (100)"),
        ("--on-air", "the share of the time that is spent transmitting (100)"),
    ):
        parser.add_argument(flag, type=_percentage, default=1.0, metavar="PERCENT", help=help_text)
    parser.add_argument("--plane", choices=("xy", "xz", "yz"), default="xy", help="xy is level")
    parser.add_argument(
        "--height",
        "--at",
        type=arguments.length,
        metavar="LENGTH",
        help="in metres, or as 6ft (2); for an upright plane, its y or x (that of the feed)",
    )
    parser.add_argument(
        "--reach", type=arguments.length, metavar="LENGTH", help="of the map, to either side"
    )
    arguments.add_design_frequency(parser)
    arguments.add_shared(parser, "--json", "--solver", "--no-verify")


def execute(options: Namespace) -> None:
    """Map the fields in a plane, print where each limit is met, and save the map if asked."""
    deck = decks.load(options)
    path = Path(options.output) if options.output else None
    if path and path.suffix.lower() not in (".csv", *_PICTURE_SUFFIXES):
        raise fault(0, "the map can be saved as .csv, .png, .svg or .pdf")
    warnings = Warnings(deck, options, verifying=not options.no_verify)
    from boresight.analysis.exports import exposure_csv
    from boresight.analysis.exposure import Plane, Transmission, exposure_of, site_of
    from boresight.execution import solve
    from boresight.files import write_text
    from boresight.formats.json_results import verification_as_json
    from boresight_app import exposure_text

    transmission = Transmission(options.power, options.duty, options.on_air)
    with warnings, progress_bar():
        result = solve(decks.design_run(deck, options).bare(), options.solver)
        site = site_of(result)
        plane = Plane.usual(options.plane, result.run, deck.length_unit())
        if options.height is not None:
            plane = Plane(options.plane, options.height)
        exposure = exposure_of(site, transmission, plane, options.reach)
    results, verdict = warnings.spot_check([result])
    if path and path.suffix.lower() == ".csv":
        write_text(path, exposure_csv(exposure))
    elif path:
        from boresight_app.headless import plot_exposure

        plot_exposure(deck, exposure, verdict, path)
    as_json = verification_as_json(results, verdict) | exposure_text.as_json(exposure)
    print_answer(
        exposure_text.report(exposure, verdict, deck.length_unit()),
        as_json if options.json else None,
    )
