"""The convergence test: does the answer settle as the segments get shorter?"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from boresight import limits
from boresight.analysis.sweeps import Point
from boresight.execution import solve
from boresight.geometry.refinement import refine
from boresight.model.loads import Load, load_labels
from boresight.model.places import OffCentre, SegmentEnd
from boresight.model.run import Run
from boresight.model.sources import SourceKind
from boresight.problems import DeckError, fault
from boresight.solver_names import AUTO, SolverName

FACTORS = (1.0, 1.5, 2.0, 3.0)


def refined(run: Run, factor: float) -> Run:
    """Return the run with about `factor` times as many segments.

    Its sources, loads, networks and junctions stay just where they were.
    """
    setup = run.setup
    old = setup.structure.segments
    if factor == 1:
        return run
    if not 0 < len(old) * factor <= limits.SEGMENTS:
        raise fault(run.line, f"the test needs wires, and at most {limits.SEGMENTS:,} segments")
    slope_segments = {source.segment for source in run.sources if source.kind == SourceKind.SLOPE}
    centred_loads = (load for load in setup.loads if load.lumped and load.end is None)
    fixed_centres = {*run.ports, *(i for load in centred_loads for i in load.segments.tolist())}
    # `refine` keeps a node wherever the label changes from one segment to the next. So the label
    # changes with the distributed loading, and jumps after each node that has a gap or EX 5, which
    # is at the first end of its segment.
    labels = load_labels([load for load in setup.loads if not load.lumped], len(old))
    after_gaps = [gap.segment + gap.end for gap in run.gaps if isinstance(gap, SegmentEnd)]
    starts_at_fixed_node = np.isin(np.arange(len(old)), [*slope_segments, *after_gaps])
    labels += 1e3 * np.cumsum(starts_at_fixed_node)
    # `origin` gives the index of the old segment that holds each new one's centre.
    structure, origin = refine(setup.structure, factor, fixed_centres - slope_segments, labels)
    centres = structure.segments.centre

    def new_segment(segment: int, end: int | None = None) -> int:
        """Return the new segment that has an old one's centre, or one of its ends."""
        inside = np.flatnonzero(origin == segment)
        if end is not None or segment in slope_segments:
            return int(inside[-1 if end else 0])
        return int(inside[np.linalg.norm(centres[inside] - old.centre[segment], axis=1).argmin()])

    def new_place(segment: int, at: OffCentre) -> tuple[int, OffCentre]:
        if isinstance(at, SegmentEnd):
            return new_segment(segment, at.end), SegmentEnd(new_segment(segment, at.end), at.end)
        return new_segment(segment), at

    def new_load(load: Load) -> Load:
        if load.lumped:
            segments = np.array([new_segment(i, load.end) for i in load.segments], int)
        else:
            segments = np.flatnonzero(np.isin(origin, load.segments))
        return replace(load, segments=segments)

    loads = tuple(map(new_load, setup.loads))
    sources, networks = [], []
    for source in run.sources:
        segment, at = new_place(source.segment, source.at)
        sources.append(replace(source, segment=segment, at=at))
    for network in run.networks:
        (one, one_at), (other, other_at) = map(new_place, network.segments, network.at)
        networks.append(replace(network, segments=(one, other), at=(one_at, other_at)))
    return replace(
        run.bare(),
        setup=replace(setup, structure=structure, loads=loads, stored=None, leeson=None),
        sources=tuple(sources),
        networks=tuple(networks),
    )


def convergence_test(run: Run, solver: SolverName = AUTO) -> Iterator[Point]:
    """Solve the run with each of `FACTORS` times its segments, and yield a `Point` for each.

    A point's `at` is its number of segments, and its `failure` says why it could not be solved.
    """
    for factor in FACTORS:
        finer = refined(run.bare(), factor)
        count = len(finer.setup.structure.segments)
        try:
            yield replace(Point.of(solve(finer, solver)), at=count)
        except DeckError as error:
            yield Point(count, failure=str(error))


def last_change(points: list[Point]) -> tuple[float, float] | None:
    """Return the change in impedance, in per cent, and in gain, in dB, over the last refinement.

    Return None if fewer than two points were solved.
    """
    solved = [point for point in points if not point.failure]
    if len(solved) < 2:
        return None
    before, after = solved[-2:]
    pairs = zip(before.impedances, after.impedances, strict=True)
    percent = max((100 * abs(new - old) / abs(new) for old, new in pairs if new), default=0.0)
    return percent, after.gain_dbi - before.gain_dbi
