"""Leeson's correction changes the wires near resonance only, so one sweep has several sets."""

import re

import boresight
from support import DIPOLE, deck

STEPPED = (
    "GW 1 5 0 0 -.1 0 0 .1 .004; GW 2 5 0 0 .1 0 0 .24 .001; GW 3 5 0 0 -.1 0 0 -.24 .001; "
    "GE 0; EX 0 1 3 0 1 0; FR 0 5 0 0 200 50; XQ"
)


def listed(report):
    """Each frequency, with the radius of the first segment in the table of wires above it."""
    found, radius = [], None
    for line in report.splitlines():
        fields = line.split()
        if len(fields) == 12 and fields[0] == fields[9] == "1":
            radius = float(fields[7])
        elif frequency := re.search(r"FREQUENCY= (\S+) MHZ", line):
            found.append((float(frequency[1]), radius))
    return found


def test_every_frequency_is_listed_under_the_wires_that_were_solved():
    results = boresight.run(deck(f"{STEPPED}; NX; {DIPOLE}; XQ"), leeson=True)
    solved = [
        (result.frequency_mhz, round(result.run.setup.structure.segments.radius[0], 5))
        for result in results.runs
    ]
    assert [radius == 0.004 for _, radius in solved] == [True, True, False, False, True, False]
    assert listed(boresight.report(results)) == solved
