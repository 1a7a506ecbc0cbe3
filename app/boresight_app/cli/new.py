"""`boresight new`: write a tuned deck for a design of the gallery."""

import sys
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter

from boresight.problems import fault
from boresight_app.cli import arguments
from boresight_app.cli.reporting import print_answer, print_problems


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `boresight new` to its parser."""
    parser.formatter_class = RawDescriptionHelpFormatter
    parser.epilog = (
        "example:\n  boresight new inverted-v --frequency 7.1 --units ft --height 40 -o v.nec\n\n"
        "What is left out takes a default that suits the frequency."
    )
    add = parser.add_argument
    add("name", nargs="?", metavar="NAME", help="the design; --list gives them")
    add("--list", action="store_true", help="print the designs' names, one a line")
    add("--describe", action="store_true", help="print each name, or NAME, with a sentence")
    add("--frequency", type=arguments.positive, metavar="MHZ", help="to tune it for")
    add("--height", default="", metavar="LENGTH", help="in --units, or such as 10m, 33ft or 0.5wl")
    add(
        "--wire", default="", metavar="SIZE", help="a gauge or a diameter: 14awg, '#14', 2mm, 0.5in"
    )
    add(
        "--soil",
        default="",
        help="very-poor, poor, average, very-good, fresh-water, salt-water, perfect, free-space, "
        "or a permittivity and S/m such as 13,0.005",
    )
    add(
        "--units",
        choices=("m", "cm", "mm", "ft", "in", "wavelengths"),
        default="m",
        help="of the deck's lengths (by default m)",
    )
    arguments.add_output(parser, "DECK")


def execute(options: Namespace) -> None:
    """List or describe the gallery's designs, or tune one and write its deck."""
    from boresight.deck.gallery import DESIGNS, design_named
    from boresight.deck.gallery.form import Form, conditions_of

    if options.describe:
        designs = [design_named(options.name)] if options.name else DESIGNS.values()
        return print_answer(f"{design.name}: {design.summary}" for design in designs)
    if options.list:
        return print_answer(DESIGNS)
    if options.name is None:
        raise fault(0, "name a design; 'boresight new --list' gives them")
    design = design_named(options.name)
    if options.frequency is None:
        raise fault(0, "give the frequency in MHz, such as --frequency 14.2")
    form = Form(options.frequency, options.height, options.wire, options.soil, options.units)
    conditions_of(design, form)  # so that a bad field is reported before the solver loads

    from boresight.analysis.gallery import build
    from boresight.files import write_text
    from boresight_app.cli.terminal import progress_bar

    with progress_bar():
        built = build(design.name, form)
        problems = built.problems()
    if options.output:
        write_text(options.output, built.text)
        print_answer([f"Wrote {options.output}: {design.title}, {built.figures()}"])
    else:
        sys.stdout.write(built.text)
    print_problems(problems, options.output)
