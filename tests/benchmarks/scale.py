"""How time and memory grow, on two kinds of model that have no symmetry.

`python tests/benchmarks/scale.py 100000` adds a hull of that many segments.
"""

import math
import sys
from time import perf_counter

import numpy as np
from scipy.linalg import lapack
from timing import best, header, in_new_process, peak_megabytes, row

import boresight

SIZES = (2000, 20_000)
LARGEST_LU = 6000  # larger ones are extrapolated from this, by the cube of the size
PATTERN = "RP 0 19 73 1000 0 0 5 5"


def cards(wires, *rest):
    """A deck from rows of segments, two ends and a radius. The last wire is fed at its foot."""
    lines = [
        f"GW {tag} {count} " + " ".join(f"{x:.5f}" for x in (*start, *end, radius))
        for tag, (count, start, end, radius) in enumerate(wires, 1)
    ]
    return "\n".join([*lines, "GE 0", *rest, f"EX 0 {len(lines)} 1 0 1 0", PATTERN])


def hull(segments):
    """A whip on a bent, oval tube of wire grid, three girths long, with cells of 0.1 wavelength."""
    girth = round(math.sqrt(segments / 6))
    rings = segments // (2 * girth)
    ring, angle = np.meshgrid(
        np.arange(rings + 1), np.linspace(0, 2 * math.pi, girth + 1), indexing="ij"
    )
    share = ring / rings
    radius = girth / (20 * math.pi) * (1 + 0.07 * np.cos(2 * angle - 4 * share))
    keel = 0.35 * np.sin(2.5 * share)
    nodes = np.stack([ring / 10, radius * np.cos(angle), radius * np.sin(angle) + keel], axis=-1)
    starts = nodes[:-1, :-1].reshape(-1, 3)
    wires = [
        (1, start, end, 0.008)
        for ends in (nodes[:-1, 1:], nodes[1:, :-1])
        for start, end in zip(starts, ends.reshape(-1, 3), strict=True)
    ]
    foot = nodes[2 * rings // 5, girth // 4]
    return cards([*wires, (3, foot, foot + np.array([0, 0, 0.24]), 0.008)], "FR 0 1 0 0 299.8")


def field(segments):
    """Masts of 1,000 segments each over soil, on raised radials of unequal lengths, at 1 MHz."""
    chance, wires = np.random.default_rng(1), []
    for mast in range(segments // 1000):
        hub = np.array([*(190 * np.array(divmod(mast, 5)) + chance.uniform(-10, 10, 2)), 3])
        bearings = (np.arange(39) + chance.uniform(-0.25, 0.25, 39)) * (2 * math.pi / 39)
        for bearing, length in zip(bearings, chance.uniform(55, 80, 39), strict=True):
            reach = length * np.array([math.cos(bearing), math.sin(bearing), 0])
            wires.append((25, hub, hub + reach, 0.001))
        wires.append((25, hub, hub + np.array([0, 0, chance.uniform(68, 76)]), 0.001))
    return cards(wires, "GN 2 0 0 0 13 .005", "FR 0 1 0 0 1")


MODELS = {"hull": hull, "field": field}


def measure(kind, segments):
    """Return the true count of segments, the route, seconds to read and to run, and megabytes."""
    text = MODELS[kind](segments)
    boresight.run(boresight.parse(MODELS[kind](1000)))
    results = []

    def run():
        results[:] = boresight.run(boresight.parse(text)).runs

    whole = best(run, 5)
    memory = peak_megabytes()
    started = perf_counter()
    deck = boresight.parse(text)
    boresight.check(deck)
    reading = perf_counter() - started
    return len(deck.models[0].structure), results[0].route, reading, whole, memory


def lu_seconds(size):
    """Time LAPACK's LU factors of a dense matrix in double precision, on all cores."""
    matrix = np.random.default_rng(0).normal(size=(size, 2 * size)).view(complex).T
    copies = [matrix.copy("F") for _ in range(2)]
    return best(lambda: lapack.zgetrf(copies.pop(), overwrite_a=True), len(copies))


def main(more_hulls=()):
    header(
        "Model",
        "Segments",
        "Route",
        "Read and check, s",
        "Whole run, s",
        "Peak memory, MB",
        "Double LU alone, s",
        "Dense matrix, MB",
    )
    largest_lu = in_new_process("scale", f"lu_seconds({LARGEST_LU})")
    cases = [(kind, size) for size in SIZES for kind in MODELS]
    for kind, size in cases + [("hull", size) for size in more_hulls]:
        count, route, reading, whole, memory = in_new_process("scale", f"measure({kind!r}, {size})")
        if count > LARGEST_LU:
            lu = f"about {largest_lu * (count / LARGEST_LU) ** 3:,.0f}"
        else:
            lu = f"{in_new_process('scale', f'lu_seconds({count})'):.3g}"
        dense = 16 * count**2 / 1e6
        row(
            kind,
            f"{count:,}",
            route,
            f"{reading:.2g}",
            f"{whole:.3g}",
            f"{memory:,.0f}",
            lu,
            f"{dense:,.0f}",
        )


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]])
