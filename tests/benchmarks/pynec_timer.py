"""Times one deck with PyNEC's interface. It runs in the peer's own environment."""

import sys
from pathlib import Path

from PyNEC import nec_context
from timing import best


def solve(lines):
    context = nec_context()
    geometry = context.get_geometry()
    if hasattr(geometry, "set_intersection_check"):
        geometry.set_intersection_check(False)  # or pynec-accel refuses a wire grid
    calls = {
        "GW": lambda i, f: geometry.wire(*i[:2], *f[2:9], 1.0, 1.0),
        "GH": lambda i, f: geometry.helix(*i[:2], *f[2:9]),
        "GR": lambda i, f: geometry.generate_cylindrical_structure(*i[:2]),
        "GE": lambda i, f: context.geometry_complete(i[0]),
        "GN": lambda i, f: context.gn_card(*i[:2], *f[4:10]),
        "LD": lambda i, f: context.ld_card(*i, *f[4:7]),
        "EX": lambda i, f: context.ex_card(*i, *f[4:10]),
        "FR": lambda i, f: context.fr_card(*i[:2], *f[4:6]),
        "PT": lambda i, f: context.pt_card(*i),
        "RP": lambda i, f: context.rp_card(*i[:3], *map(int, f"{i[3]:04}"), *f[4:10]),
    }
    for name, *words in map(str.split, lines):
        if name not in ("CM", "CE", "EN"):
            fields = [*map(float, words), *[0.0] * 10]
            calls[name]([int(field) for field in fields[:4]], fields)


print(best(lambda: solve(Path(sys.argv[1]).read_text().splitlines()), repeats=3))
