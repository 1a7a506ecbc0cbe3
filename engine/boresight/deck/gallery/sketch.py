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

    segments: Array  # (n, 2, 3), the two ends of each segment
    feeds: Array  # (n, 3), the sources
    loads: Array  # (n, 3), the traps, capacitors and resistors
    feeders: Array  # (n, 2, 3), the lines that lead away, shown as hanging straight down
    over_ground: bool


def sketch_of(deck: Deck) -> Sketch:
    """Return the wires, feeds, loads and feed lines of a deck's first run."""
    run = deck.run_at()
    segments = run.setup.structure.segments
    loaded = [index for load in run.setup.loads if load.lumped for index in load.segments]
    feeders = []
    for network in run.networks:
        leads_away = any(
            isinstance(place, CircuitNode) and place != SHORT for place in network.places
        )
        if isinstance(network, TransmissionLine) and leads_away:
            x, y, z = segments.centre[network.segments[0]]
            feeders.append([(x, y, z), (x, y, max(z - network.length, 0))])
    return Sketch(
        segments=segments.ends,
        feeds=segments.centre[[source.segment for source in run.sources]],
        loads=segments.centre[np.array(loaded, int)],
        feeders=np.reshape(feeders, (-1, 2, 3)),
        over_ground=run.setup.ground.present,
    )


@cache
def typical_sketch(design: Design) -> Sketch:
    """Return the design's shape before it is trimmed, which takes no solve."""
    # Close wires are spaced by their thickness, so thick ones can be told apart in a small picture.
    thick_wire = f"{0.7 * design.max_diameter_wl:g}wl"
    conditions = conditions_of(design, Form(_TYPICAL_MHZ, wire=thick_wire))
    draft = design.draft(conditions.sizing)
    source = Feed(f"EX 0 {draft.terminals} 0 1 0")
    return sketch_of(parse(deck_text(design, conditions, draft, source)))
