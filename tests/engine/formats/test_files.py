import csv
import io

import numpy as np
import pytest
import skrf

import boresight
from boresight.analysis import pins
from boresight.analysis.cuts import WavePath, cut, wave_along
from boresight.analysis.exports import msi_text
from boresight.analysis.figures import beam
from boresight.analysis.sweeps import port_admittances
from boresight.formats import csv_tables, pattern_file, touchstone
from support import DIPOLE, SAMPLES, SOIL, WIRE, deck, ohms, solve

VERTICAL = f"GW 1 11 0 0 .1 0 0 .58 .001; GE; {SOIL}; EX 0 1 6"


@pytest.mark.parametrize("ports", [1, 2, 5])
def test_scikit_rf_reads_touchstone_back(tmp_path, ports):
    sources = "; ".join(f"EX 0 {n + 1} 6 0 1 {n}" for n in range(ports))
    cards = f"{WIRE}; GM 1 4 0 10 0 .3 0 0; GE; {sources}"
    run, path = deck(cards).runs[0], tmp_path / f"a.s{ports}p"
    path.write_text(
        touchstone.from_admittances([290, 299.8], port_admittances(run, [290, 299.8]), 75)
    )
    network, volts = skrf.Network(str(path)), np.array([source.value for source in run.sources])
    assert network.f == pytest.approx([290e6, 299.8e6])
    assert volts / (network.y[1] @ volts) == pytest.approx(solve(cards).impedance_ohm, rel=1e-6)


@pytest.mark.parametrize(
    "content",
    [
        "! NanoVNA\n# Hz S RI R 50\n14000000 0.2 0\n",
        "# khz db s r 50\n14000 -13.9794 0 ! x\n",
        "# MHz Z RI R 75\n14 1 0",
        "0.014 .2 0",
    ],
)
def test_measurements_in_each_form(tmp_path, content):
    (tmp_path / "a.s1p").write_text(content)
    assert np.concatenate(touchstone.read_one_port(tmp_path / "a.s1p")) == pytest.approx(
        [14, 75], rel=1e-5
    )


def test_msi_is_decibels_below_the_peak_from_the_horizon_downwards():
    lines = msi_text(solve(VERTICAL), "my\nantenna").splitlines()
    assert [lines[0], lines[3], lines[364], len(lines)] == [
        "NAME my antenna",
        "HORIZONTAL 360",
        "VERTICAL 360",
        725,
    ]
    vertical = np.array([line.split() for line in lines[365:]], float)
    assert vertical[:, 0].tolist() == list(range(360))
    assert vertical[360 - round(beam(solve(VERTICAL)).take_off_deg), 1] == 0
    assert vertical[90, 1] == 99


def test_csv_has_units_and_keeps_text_from_being_a_formula():
    result = solve(f"{DIPOLE}; RP 0 2 3 1000 45 0 45 10")
    rows = list(csv.DictReader(io.StringIO(csv_tables.patterns(result.patterns))))
    assert [float(row["total (dBi)"]) for row in rows] == pytest.approx(
        result.patterns[0].total_dbi.ravel()
    )
    assert csv_tables.table([{"=name": "=1+1", "x": -1.5}]) == "'=name,x\n'=1+1,-1.5\n"


def test_pl_writes_the_columns_asked_for(tmp_path):
    result = boresight.run(
        deck(f"{DIPOLE}; PL 3 1 0 3; RP 0 3 1 1000 30 0 30", tmp_path / "a.nec")
    ).runs[0]
    theta, gain = np.loadtxt(tmp_path / "a.plt").T
    assert theta.tolist() == [30, 60, 90]
    assert gain == pytest.approx(result.patterns[0].total_dbi.ravel(), rel=1e-5)


def test_the_report_has_every_table_and_comments_cannot_pass_for_results():
    cards = (
        f"CM Efficiency = good; {WIRE}; GM 1 1 0 0 0 1 0 0; GE; TL 1 6 2 6 50; CP 1 6 2 6; PQ 0; "
        "EX 0 1 6; RP 0 2 2 1501 0 0 9 9"
    )
    report = boresight.report(boresight.run(deck(f"{cards}; PT 2 1 6 6; EX 1 2 1 0 40 0 0 9; XQ")))
    for title in (
        "NETWORK DATA",
        "INPUT PARAMETERS",
        "CHARGE DENSITIES",
        "ISOLATION",
        "NORMALIZED GAIN",
        "NORMALIZED RECEIVING",
    ):
        assert title in report
    assert report.upper().count("EFFICIENCY =") == 0
    assert report.count("EFFICIENCY    =") == 1


def test_a_version_1_pattern_opens():
    saved = pattern_file.read(SAMPLES / "version-1.bpat")
    expected = solve(f"{VERTICAL}; RP 0 7 13 1000 0 0 15 30").patterns[0]
    assert saved.pattern.peak == pytest.approx(expected.peak)
    assert (saved.title, saved.wires.shape, saved.pattern.over_ground) == (
        "Vertical",
        (11, 2, 3),
        True,
    )


def test_version_1_pins_open_and_survive_saving_again(tmp_path):
    pins.write_pins(tmp_path / "a.bpin", pins.read_pins(SAMPLES / "version-1.bpin"))
    (pin,), result = pins.read_pins(tmp_path / "a.bpin"), solve(VERTICAL)
    path = WavePath("distance", 100, 2, 0)
    assert pin.result.impedance_ohm[0] == pytest.approx(ohms(VERTICAL))
    assert pin.sweep.at.tolist() == [290, 300]
    assert cut(pin.result, "azimuth", 70).gain_db() == pytest.approx(
        cut(result, "azimuth", 70).gain_db()
    )
    assert wave_along(pin.result, path)[1] == pytest.approx(wave_along(result, path)[1], abs=1e-9)


@pytest.mark.parametrize("read", [pattern_file.read, pins.read_pins])
@pytest.mark.parametrize(
    "data", [b"", b"junk", (SAMPLES / "version-1.bpat").read_bytes()[:900]], ids=len
)
def test_a_damaged_file_is_named(tmp_path, read, data):
    (tmp_path / "x").write_bytes(data)
    with pytest.raises(boresight.DeckError, match="x is not a Boresight"):
        read(tmp_path / "x")
