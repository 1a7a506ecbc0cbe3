"""Sources at nodes, as NEC-2's method takes them: split over the two segments that meet there."""

from collections import Counter
from dataclasses import replace

from boresight.model.places import CircuitNode, SegmentEnd, nearest_centres
from boresight.model.run import Run
from boresight.model.sources import Source, SourceKind


def split_sources(run: Run) -> dict[Source, dict[Source, float]]:
    """Map each source at a node to the sources at segment centres that stand for it.

    Each of those has a sign, which is -1 where its segment runs against the original source. As in
    EZNEC, each gets half of a voltage or the whole of a current, in parallel with any network at
    that centre. A source is left out if it shares a segment with another source or with a part at a
    node, since those have to be solved in series with it.
    """
    at_nodes = [source for source in run.sources if isinstance(source.place, SegmentEnd)]
    if not at_nodes:
        return {}
    structure, earthed = run.setup.structure, run.setup.earthed_ends
    shares = {gap: nearest_centres(gap, structure, earthed) for gap in run.gaps}
    # Count what is connected in series with each segment. Networks at centres are in parallel.
    in_series = [*(source.place for source in run.sources), *run.coupled, *run.setup.loaded_nodes]
    in_series += [place for network in run.networks for place in network.at if place]
    uses = Counter(
        segment for gap in in_series if not isinstance(gap, CircuitNode) for segment in shares[gap]
    )
    split = {}
    for source in at_nodes:
        assert isinstance(source.place, SegmentEnd)
        source_shares = shares[source.place]
        if source_shares and all(uses[segment] == 1 for segment in source_shares):
            value = source.value / (len(source_shares) if source.kind == SourceKind.VOLTAGE else 1)
            signs = {segment: share / abs(share) for segment, share in source_shares.items()}
            split[source] = {
                replace(source, segment=segment, at=None, value=sign * value): sign
                for segment, sign in signs.items()
            }
    return split


def with_split_sources(run: Run, split: dict[Source, dict[Source, float]]) -> Run:
    """Return the run with its sources at nodes replaced as `split_sources` says."""
    sources = (half for source in run.sources for half in split.get(source, [source]))
    return replace(run, sources=tuple(sources)) if split else run
