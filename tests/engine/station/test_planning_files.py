"""VOACAP and MSI files as their programs read them, and the unit of what is stored."""

import json

import numpy as np
import pytest

import boresight
from boresight.analysis import pins
from boresight.analysis.cuts import whole_pattern
from boresight.analysis.exports import msi_note, msi_text, voacap_text
from boresight.analysis.figures import beam, gain_towards
from boresight.formats import pattern_file
from boresight.formats.reception import gain_unit
from support import DIPOLE, SAMPLES, SOIL, WIRE, solve, text

# It beams towards phi 30, and is lopsided, so that a file that ran anticlockwise would differ.
BEAM = (
    "GW 1 9 0 -5 12 0 5 12 .01; GW 2 9 -3 -5.3 12 -3 5.3 12 .01; GW 3 9 -5 4 12 5 8 12 .01; "
    f"GM 0 0 0 0 30; GE 0; {SOIL}; LD 4 1 5 5 10 0; EX 0 1 5; FR 0 1 0 0 14.1"
)
OVERHEAD = "GW 1 11 -.24 0 .15 .24 0 .15 .001; GE 0; GN 1; EX 0 1 6"


def read_type_13(content):
    """As Fortran's (9x,10f7.3) does: by columns alone."""
    lines = content.splitlines()
    count = int(lines[1][:2])
    parameters = [float(line.split()[0]) for line in lines[2 : 2 + count]]
    rows = iter(lines[2 + count :])
    gains = np.zeros((360, 91))
    for azimuth in range(360):
        for first in range(0, 91, 10):
            line, fields = next(rows), min(10, 91 - first)
            assert line[:9].strip() == ("" if first else str(azimuth))
            assert len(line) == 9 + 7 * fields
            gains[azimuth, first : first + fields] = [
                float(line[9 + 7 * i : 16 + 7 * i]) for i in range(fields)
            ]
    assert next(rows, None) is None
    return parameters, gains


def test_a_voacap_file_has_the_beam_to_the_north_and_runs_clockwise():
    result = solve(BEAM)
    content, peak = voacap_text(result, "Beam\nÅ " * 30), beam(result)
    (top, kind, efficiency, mhz), gains = read_type_13(content)
    assert content.isascii()
    assert (kind, mhz, top) == (13, 14.1, gains.max())
    assert efficiency == pytest.approx(10 * np.log10(result.efficiency_percent / 100), abs=1e-3)
    assert gains[0].max() == pytest.approx(peak.peak_dbi, abs=0.05)
    assert (gains[:, 0] == -99.99).all()
    assert abs(gains[70, 20] - gains[-70, 20]) > 0.5
    for bearing, elevation in ((70, 20), (290, 20), (180, 45), (13, 90), (359, 1)):
        wanted, _ = gain_towards(result, 90 - elevation, peak.phi_deg - bearing)
        assert gains[bearing, elevation] == pytest.approx(wanted, abs=1e-3)


def test_a_peak_overhead_puts_its_broad_side_to_the_north():
    _, gains = read_type_13(voacap_text(solve(OVERHEAD), ""))
    assert gains[0, 45] == gains[:, 45].max() > gains[90, 45] + 3


@pytest.mark.parametrize(
    ("cards", "said"),
    [(DIPOLE, "needs a ground"), (OVERHEAD.replace("EX 0 1 6", "EX 1 1 1 0 30"), "scatters")],
)
def test_voacap_needs_a_ground_and_a_source(cards, said):
    with pytest.raises(boresight.DeckError, match=said):
        voacap_text(solve(cards), "")


@pytest.mark.parametrize("cards", [OVERHEAD, BEAM], ids=["overhead", "low"])
def test_both_msi_cuts_reach_0_db_and_normalising_is_told(cards):
    result = solve(cards)
    lines = msi_text(result, "a").splitlines()
    for title in ("HORIZONTAL 360", "VERTICAL 360"):
        rows = lines[lines.index(title) + 1 :][:360]
        assert min(float(row.split()[1]) for row in rows) < 0.02
    comments = [line for line in lines if line.startswith("COMMENT")]
    assert comments == [f"COMMENT {msi_note(result)}"] * (cards == OVERHEAD)
    assert ("normalised" in msi_note(result)) == (cards == OVERHEAD)


@pytest.mark.parametrize(
    "excitation", ["EX 1 1 1 0 60 20 10", "EX 4 0 0 0 1 0 0 90 0 1", "EX 0 1 6"]
)
def test_a_pin_reopens_in_its_own_unit_even_from_a_file_that_does_not_say(excitation, tmp_path):
    cards, path = f"{WIRE}; GE 0; {excitation}", tmp_path / "a.bpin"
    result = solve(cards)
    pins.write_pins(path, [pins.Pin("a", result, text=text(cards))])
    assert pins.read_pins(path)[0].result.run.incident == result.run.incident
    with np.load(path) as stored:
        arrays = dict(stored)
    header = json.loads(arrays["header"].tobytes())
    del header["pins"][0]["incident"]
    with path.open("wb") as stream:
        np.savez(
            stream, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)}
        )
    assert gain_unit(pins.read_pins(path)[0].result.run) == gain_unit(result.run)


def test_a_pattern_file_keeps_its_unit(tmp_path):
    result = solve(f"{WIRE}; GE 0; EX 1 1 1 0 60")
    wires, unit = result.run.setup.structure.segments.ends, gain_unit(result.run)
    saved = pattern_file.SavedPattern("a", whole_pattern(result, 30), wires, unit)
    pattern_file.write(tmp_path / "a.bpat", saved)
    assert pattern_file.read(tmp_path / "a.bpat").unit == unit != "dBi"
    assert pattern_file.read(SAMPLES / "version-1.bpat").unit == "dBi"
