"""Small decks, written with "; " for line ends, and ways to solve them."""

from pathlib import Path

import boresight

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests" / "samples"

WIRE = "GW 1 11 0 0 -.24 0 0 .24 .001"
DIPOLE = f"{WIRE}; GE 0; EX 0 1 6 0 1 0"
SOIL = "GN 2 0 0 0 13 .005"


def text(cards):
    return cards.replace("; ", "\n") + "\n"


def deck(cards, path=None, dialect=None):
    return boresight.parse(text(cards), path, dialect)


def solve(cards, solver="auto"):
    return boresight.run(deck(cards), solver).runs[0]


def ohms(cards, solver="auto"):
    return solve(cards, solver).impedance_ohm[0]


def segments(cards, dialect=None):
    read = deck(f"{cards}; GE 0; EX 0 0 1", dialect=dialect)
    read.require_sound()
    return read.models[0].structure.segments


def said(cards, severity="error", solver="auto"):
    """Each problem of one severity as "line: message"."""
    problems = boresight.check(deck(cards), solver)
    return [f"{p.line}: {p.message}" for p in problems if p.severity == severity]


def saved(folder, name, cards):
    path = folder / name
    path.write_text(text(cards))
    return path
