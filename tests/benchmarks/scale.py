"""How time and memory grow, on a long helix that has no symmetry."""

import numpy as np
from scipy.linalg import lapack
from timing import best, header, in_new_process, peak_megabytes, row

import boresight
from boresight.ground.tables import SweptTables
from boresight.solver.solve import system_for


def helix(count):
    """A GW card for each segment, so that there is as much to parse as there can be."""
    turn = np.arange(count + 1) * 0.37
    points = np.column_stack([0.15 * np.cos(turn), 0.17 * np.sin(turn), 0.03 * turn]).round(5)
    wires = (
        " ".join(map(str, ["GW", i + 1, 1, *points[i], *points[i + 1], 0.001]))
        for i in range(count)
    )
    return "\n".join([*wires, "GE", "EX 0 5 1", "RP 0 37 1 1000 0 0 5"])


def measure(count):
    text = helix(count)
    boresight.run(boresight.parse(helix(600)))
    whole = best(lambda: boresight.run(boresight.parse(text)), 5)
    memory = peak_megabytes()
    reading = best(lambda: boresight.parse(text).models[0].structure.nodes, 5)
    system, every = (
        system_for(boresight.parse(text).runs[0], "auto", SweptTables()),
        np.arange(count),
    )
    fill = best(lambda: system.block(every, every), 3)
    matrices = [system.block(every, every) for _ in range(1 if count > 5000 else 3)]
    lu = best(lambda: lapack.zgetrf(matrices.pop(), overwrite_a=True), len(matrices))
    return reading, fill, whole, lu, memory


def main():
    header(
        "Segments",
        "Parse and join, s",
        "Fill, s",
        "Whole run, s",
        "Double LU alone, s",
        "Peak memory, MB",
        "Matrix, MB",
    )
    for count in (200, 2000, 10_000):
        *times, memory = in_new_process("scale", f"measure({count})")
        row(
            f"{count:,}",
            *(f"{seconds:.3g}" for seconds in times),
            f"{memory:.0f}",
            f"{16 * count**2 / 1e6:.0f}",
        )
