"""Where the wires that are solved differ from those drawn, and telling the user so."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from boresight.constants import Array
from boresight.deck.card_codes import NETWORK_CARDS, SOURCE_TYPES, is_lumped
from boresight.deck.card_fields import EX, LD, NT
from boresight.deck.cards import Card
from boresight.deck.tags import Tags, number_ranges
from boresight.geometry.overlaps import merge_overlaps
from boresight.geometry.structure import JOINT_SEGMENT, Structure
from boresight.model.leeson import Element
from boresight.model.run import Run
from boresight.problems import Problem, Refusal


def _tag_fields(card: Card) -> tuple[int, ...]:
    """Return the fields with the tag of each place at which a card connects something."""
    if card.name == "EX" and card[EX.TYPE] in SOURCE_TYPES:
        return (EX.TAG,)
    if is_lumped(card):
        return (LD.TAG,)
    return NT.PLACES if card.name in (*NETWORK_CARDS, "CP") else ()


def _named_segments(tags: Tags, control: Sequence[Card]) -> Array:
    """Return a mask (n,) of the segments that have a source, a network or a lumped load."""
    named = np.zeros(len(tags.drawn), bool)
    for card in control:
        for field in _tag_fields(card):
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
    on_patches = drawn.joints[:, JOINT_SEGMENT]  # the segments that join a surface
    needed[:stored] = needed[on_patches] = True
    try:
        merged = merge_overlaps(drawn.segments, needed)
    except Refusal:  # the model's checks say that too many segments crowd each other
        return drawn, tags
    fixed = np.concatenate([np.arange(stored), on_patches])
    if merged is None or np.isin(merged.finding.these, fixed).any():
        return drawn, tags
    solved = Tags(drawn.segments, renumbered, merged.origin)
    for problem in merged.finding.problems(drawn.segments):
        highlighted = solved.solved(np.array(problem.segments))
        problems.append(replace(problem, segments=tuple(highlighted.tolist())))
    joints = drawn.joints.copy()
    joints[:, JOINT_SEGMENT] = np.searchsorted(merged.origin, on_patches)
    return Structure(merged.segments, drawn.patches, joints), solved


def replacement_notes(runs: Sequence[Run]) -> Iterator[Problem]:
    """Yield a note for each element that Leeson's correction replaces."""
    replaced: dict[Element, list[Run]] = {}
    for run in runs:
        if run.setup.leeson:
            for element in run.setup.leeson.replaced(run.setup.wavelength):
                replaced.setdefault(element, []).append(run)
    for element, own_runs in replaced.items():
        segments = own_runs[0].setup.structure.segments
        halves = 1 if element.earthed else 2  # a monopole is one half of an element
        mhz = [run.frequency_mhz for run in own_runs]
        band = f" from {min(mhz):g} to {max(mhz):g} MHz" if len(own_runs) < len(runs) else ""
        message = (
            f"Leeson's correction replaces the stepped element of tags "
            f"{number_ranges(segments.tag[element.segments])}{band} with a uniform one, "
            f"{halves * element.uniform_half_length:.5g} m long for "
            f"{halves * element.half_length:.5g} m, and {2000 * element.uniform_radius:.4g} mm "
            "in diameter"
        )
        line = int(segments.line[element.segments].min())
        yield Problem(line, message, "note", tuple(element.segments.tolist()))
