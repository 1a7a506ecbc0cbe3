"""Stored structures, symmetry, buried wires and the optimiser."""

import math
import tempfile
from pathlib import Path

from timing import DECKS, header, in_new_process, peak_megabytes, row, warm

import boresight
from boresight.analysis.goals import Goal
from boresight.analysis.optimiser import optimise
from boresight_app.examples import example


def time_decks(*texts):
    """Seconds for each in turn, as files in one folder, and the largest stored file's size."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{i}.nec") for i in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        times = [warm(lambda path=path: boresight.run(boresight.load(path)), 5) for path in paths]
        return times, max(
            (path.stat().st_size for path in Path(folder).glob("*.bgf")), default=0
        ) / 1e6


def buried():
    return sum(
        time_decks(*example("120 buried radials, stored").split("NX\n"))[0]
    ), peak_megabytes()


def unequal_radials():
    ends = [(8 + 0.6 * i, math.radians(22.5 * i + i % 3)) for i in range(16)]
    wires = "".join(
        f"GW 1 29 0 0 -.1 {r * math.cos(a):.3f} {r * math.sin(a):.3f} -.1 .001\n" for r, a in ends
    )
    return wires + (
        "GW 2 1 0 0 -.1 0 0 0 .001\nGW 3 35 0 0 0 0 0 10.2 .001\nGE "
        "-1\nGN 2 0 0 0 13 .005\nFR 0 1 0 0 7.1\nEX 0 3 1\n"
    )


def stored_grid(extra):
    grid = "".join(
        line
        for line in (DECKS / "wire-grid.nec").read_text().splitlines(True)
        if line.startswith("GW") and "GW 100" not in line
    )
    whip, fed = "GW 100 5 .88 1.04 0 .88 1.04 .25 .005\nGE\n", "EX 0 100 1\n"
    times = time_decks(
        f"{grid}{extra}GE\nWG grid\n", f"GF 0 grid\n{whip}{fed}", f"{grid}{extra}{whip}{fed}"
    )[0]
    return f"{times[1]:.3f} s, {times[2] / times[1]:.1f} times sooner than the whole"


def main():
    header("Case", "Measured")
    row("Whip on a stored grid of 1,982 segments, with two mirror planes", stored_grid(""))
    row(
        "The same, tilted so that no symmetry is found",
        stored_grid("GM 0 0 .01 .02 .03 0 0 0\nGW 99 1 .88 1.04 0 .88 1.04 -.05 .005\n"),
    )
    text = example("120 raised radials, stored")
    (store, use, whole), size = time_decks(
        *text.split("NX\n"), (DECKS / "radials-120.nec").read_text()
    )
    row(
        "120 raised radials: store, add the mast, or solve whole",
        f"{store:.2f}, {use:.2f}, {whole:.2f} s; file of {size:.2f} MB",
    )
    row(
        "120 buried radials: store and add the mast",
        "{:.2f} s, {:.0f} MB".format(*in_new_process("routes", "buried()")),
    )
    row("16 unequal buried radials, 500 segments", f"{time_decks(unequal_radials())[0][0]:.2f} s")
    bounds = {
        "ref": (4.8, 5.8),
        "drv": (4.5, 5.5),
        "dir": (4, 5.2),
        "back": (1.5, 5),
        "front": (1.5, 5),
    }
    goals = [Goal.parse(goal) for goal in ("gain=7.5,theta=90,phi=0", "fb=20", "swr=1.5,z=25")]
    for method in ("local", "global"):
        found = []
        seconds = warm(
            lambda m=method, f=found: f.append(
                optimise(boresight.parse(example("Yagi to optimise")), bounds, goals, m)
            ),
            3,
        )
        row(f"Optimising a Yagi, {method}", f"{seconds:.2f} s: {', '.join(found[0].best.achieved)}")
