"""Where the wires that are solved differ from those drawn, and telling the user so."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from boresight.constants import Array
from boresight.deck.cards import Card
from boresight.deck.parts import NETWORK_CARDS
from boresight.deck.tags import Tags, number_ranges
from boresight.geometry.overlaps import merge_overlaps
from boresight.geometry.structure import Structure
from boresight.model.leeson import Element
from boresight.model.run import Run
from boresight.problems import Problem, Refusal


def _named_segments(tags: Tags, control: Sequence[Card]) -> Array:
    """Return a mask (n,) of the segments that have a source, a network or a lumped load."""
    named = np.zeros(len(tags.drawn), bool)
    for card in control:
        source = card.name == "EX" and card[0] in (0, 5, 6)
        lumped = card.name in ("LQ", "LP") or (card.name == "LD" and card[0] in (0, 1, 4, 6))
        linked = card.name in (*NETWORK_CARDS, "CP")
        for field in (1,) if source or lumped else (0, 2) if linked else ():
            with suppress(Refusal):  # the card's own turn will report it
                named[tags.segment(card, field)] = True
    return named


def merged_wires(
    drawn: Structure,
    renumbered: Mapping[int, int],
    control: Sequence[Card],
    stored: int,
    problems: list[Problem],
) -> tuple[Structure, Tags]:
    """Return the structure with one copy of wires that overlap, and how cards name its segments.

    The first `stored` segments come from a stored structure, and stay as they are.
    """
    tags = Tags(drawn.segments, renumbered)
    needed = _named_segments(tags, control)
    needed[:stored] = needed[drawn.joints[:, 0]] = True
    try:
        merged = merge_overlaps(drawn.segments, needed)
    except Refusal:  # the model's checks say that too many segments crowd each other
        return drawn, tags
    fixed = np.concatenate([np.arange(stored), drawn.joints[:, 0]])
    if merged is None or np.isin(merged.finding.these, fixed).any():
        return drawn, tags
    solved = Tags(drawn.segments, renumbered, merged.origin)
    for problem in merged.finding.problems(drawn.segments):
        lit = solved.solved(np.array(problem.segments))
        problems.append(replace(problem, segments=tuple(lit.tolist())))
    joints = drawn.joints.copy()
    joints[:, 0] = np.searchsorted(merged.origin, joints[:, 0])
    return Structure(merged.segments, drawn.patches, joints), solved


def replacement_notes(runs: Sequence[Run]) -> Iterator[Problem]:
    """Yield a note for each element that Leeson's correction replaces."""
    replaced: dict[Element, list[Run]] = {}
    for run in runs:
        for element in run.setup.leeson.replaced(run.setup.wavelength) if run.setup.leeson else ():
            replaced.setdefault(element, []).append(run)
    for element, where in replaced.items():
        segments, halves = where[0].setup.structure.segments, 1 if element.earthed else 2
        mhz = [run.frequency_mhz for run in where]
        band = f" from {min(mhz):g} to {max(mhz):g} MHz" if len(where) < len(runs) else ""
        message = (
            f"Leeson's correction replaces the stepped element of tags "
            f"{number_ranges(segments.tag[element.segments])}{band} with a uniform one, "
            f"{halves * element.uniform_half_length:.5g} m long for "
            f"{halves * element.half_length:.5g} m, and {2000 * element.uniform_radius:.4g} mm "
            "in diameter"
        )
        line = int(segments.line[element.segments].min())
        yield Problem(line, message, "note", tuple(element.segments.tolist()))
