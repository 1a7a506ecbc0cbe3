import json

import pytest

import boresight
from boresight.deck import editing
from boresight.deck.units import LengthUnit
from boresight.problems import DeckError, Refusal
from boresight_app.cli import main
from support import deck, said, saved

FEET = LengthUnit.named("ft", 29.98)
DIPOLE = "SY leg=33ft; GW 1 21 0 -leg 0 0 leg 0 #14; GE 0; EX 0 1 11 0 1 0; FR 0 1 0 0 7.1"


@pytest.mark.parametrize(
    ("typed", "metres"),
    [
        ("10", 3.048),
        ("20/2", 3.048),
        ("2,5 m", 2.5),
        ("-33' 6\"", -10.2108),
        ("33ft6in", 10.2108),
        ("1/2in", 0.0127),
        ("0.25 λ", 2.5),
        ("1m + 1", 1.3048),
        ("1e3mm", 1),
    ],
)
def test_a_length_is_read_in_any_unit(typed, metres):
    assert FEET.read(typed) == pytest.approx(metres)


@pytest.mark.parametrize("typed", ["", "ten", "3 miles", "1/0"])
def test_what_is_no_length_is_refused(typed):
    with pytest.raises(Refusal):
        FEET.read(typed)


def test_a_size_is_a_gauge_or_a_diameter():
    assert FEET.read_radius("14 AWG") == pytest.approx(0.000814, rel=1e-3)
    assert FEET.read_radius("1") == pytest.approx(0.0127)
    sizes = [FEET.size_text(FEET.read_radius(size)) for size in ("#14", "#00", "2mm")]
    assert sizes == ["#14", "#00", "0.07874"]


def test_a_variable_keeps_its_unit():
    read = deck(f"SY c = 47 pF; {DIPOLE}")
    found = [(each.name, each.value, each.unit) for each in editing.variables(read.symbols)]
    assert found == [("c", 47, "pF"), ("leg", 33, "ft")]
    changed = editing.with_symbols(read.text, {"leg": 34.5, "c": 50})
    assert changed.startswith("SY c = 50 pF\nSY leg=34.5ft\n")
    assert [editing.in_unit_of(read, "leg", v) for v in ("30", "30ft", "9.144m")] == [30] * 3
    assert editing.in_unit_of(read, "c", "0.1nF") == 100
    for name, value in (("leg", "3pF"), ("c", "3ft"), ("c", "3uH")):
        with pytest.raises(DeckError, match="cannot be a value"):
            editing.in_unit_of(read, name, value)


def test_a_bound_in_feet_suits_a_deck_that_gs_scales():
    read = deck("SY leg=33; GW 1 21 0 -leg 0 0 leg 0 .003; GS 0 0 .3048; GE 0")
    assert editing.in_unit_of(read, "leg", "30ft") == 30


def test_the_optimiser_varies_feet(tmp_path, capsys):
    path, best = saved(tmp_path, "dipole.nec", DIPOLE), tmp_path / "best.nec"
    words = ["--vary", "leg=30ft:36ft", "--goal", "resonance", "--json", "-o", str(best)]
    assert main(["optimize", str(path), *words]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["units"] == {"leg": "ft"}
    assert best.read_text().startswith(f"SY leg={found['values']['leg']}ft\n")
    assert abs(boresight.run(boresight.load(best)).runs[0].impedance_ohm[0].imag) < 1


@pytest.mark.parametrize(
    ("wire", "warned"),
    [
        ("GW 1 21 0 -33 0 0 33 0 #14", "from 0.81 to 0.25 mm"),
        ("SY r=#14; GW 1 21 0 -33 0 0 33 0 r", "from 0.81 to 0.25 mm"),
        ("GW 1 21 0 -33 0 0 33ft 0 .003", "33ft is in metres already"),
        ("GW 1 21 0 -33 0 0 33 0 #14/ft", ""),
        ("GW 1 21 0 -33 0 0 33 0 #14/0.3048", ""),
        ("SY r=#14, s=.3048; GW 1 21 0 -33 0 0 33 0 r/s", ""),
    ],
)
def test_metres_that_gs_scales_again_are_warned_of(wire, warned):
    found = said(f"{wire}; GS 0 0 0.3048; GE 0; EX 0 1 11; FR 0 1 0 0 7.1", "warning")
    assert [warned in message for message in found] == [True] * bool(warned)
