"""What a picture of a design shows, taken from the design's own deck."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from boresight.constants import Array
from boresight.deck.deck import Deck, parse
from boresight.deck.gallery.design import Design
from boresight.deck.gallery.draft import Feed
from boresight.deck.gallery.form import Form, conditions_of
from boresight.deck.gallery.writing import deck_text
from boresight.model.networks import TransmissionLine
from boresight.model.places import SHORT, CircuitNode

_TYPICAL_MHZ = 14.2


@dataclass(frozen=True, eq=False)
class Sketch:
    """The parts of a model that its picture shows, as x, y and z in metres."""

    segments: Array  # (n, 2, 3)
    feeds: Array  # (n, 3)
    loads: Array  # (n, 3), the traps, capacitors and resistors
    feeders: Array  # (n, 2, 3), the lines that lead away, shown as hanging straight down
    over_ground: bool


def sketch_of(deck: Deck) -> Sketch:
    """Return the wires, feeds, loads and feed lines of a deck's first run."""
    run = deck.run_at()
    segments = run.setup.structure.segments
    lumped = [load for load in run.setup.loads if load.lumped]
    feeders = []
    for line in run.networks:
        away = [place for place in line.places if isinstance(place, CircuitNode) and place != SHORT]
        if isinstance(line, TransmissionLine) and away:
            x, y, z = segments.centre[line.segments[0]]
            feeders.append([(x, y, z), (x, y, max(z - line.length, 0))])
    return Sketch(
        segments.ends,
        segments.centre[[source.segment for source in run.sources]],
        segments.centre[np.array([at for load in lumped for at in load.segments], int)],
        np.reshape(feeders, (-1, 2, 3)),
        run.setup.ground.present,
    )


@cache
def typical_sketch(design: Design) -> Sketch:
    """Return the design's shape before it is trimmed, which takes no solve."""
    # Close wires are spaced by their thickness, so thick ones can be told apart in a small picture.
    conditions = conditions_of(design, Form(_TYPICAL_MHZ, wire=f"{0.7 * design.thickest:g}wl"))
    draft = design.draft(conditions.sizing)
    source = Feed(f"EX 0 {draft.terminals} 0 1 0")
    return sketch_of(parse(deck_text(design, conditions, draft, source)))
