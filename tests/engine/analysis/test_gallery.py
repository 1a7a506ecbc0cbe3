"""Every design of the gallery comes out tuned, beams as it should, and draws no warning."""

import math

import pytest

import boresight
from boresight.analysis.figures import beam, gain_towards
from boresight.analysis.gallery import build
from boresight.analysis.matching import swr
from boresight.deck.gallery import DESIGNS, design_named, feeds
from boresight.deck.gallery.form import Form, conditions_of
from boresight.deck.gallery.sketch import typical_sketch
from boresight.deck.gallery.writing import caveat
from boresight.execution import solve

BANDS = (1.8, 3.6, 7.1, 14.2, 28.5, 50.1, 145, 450)
SLOW = ("beverage", "vertical-buried-radials")
# Each design in two bands that are far apart. Buried wires are slow, so they get one.
CASES = [
    (name, mhz)
    for index, name in enumerate(DESIGNS)
    for mhz in ((3.6,) if name in SLOW else BANDS[index % 4 :: 4])
]


def symbols(built):
    return {symbol.name: symbol.value for symbol in built.deck.symbols}


def swr_at(built, mhz):
    return swr(solve(built.deck.run_at(mhz)).impedance_ohm[0], built.deck.reference_ohms)


@pytest.mark.parametrize(("name", "mhz"), CASES)
def test_a_design_is_matched_and_beams_as_it_should(name, mhz):
    deck = boresight.parse(build(name, Form(mhz)).text)
    results = boresight.run(deck)
    result, design = results.runs[0], DESIGNS[name]
    assert [problem for problem in results.problems if problem.severity != "note"] == []
    assert results.verdict.status == "checked"
    assert (result.frequency_mhz, result.solver) == (mhz, deck.settings.solver)
    assert swr(result.impedance_ohm[0], deck.reference_ohms) < 1.4
    peak = beam(result)
    theta = 65 if result.run.setup.ground.present else 90
    ahead, left, behind, right = (gain_towards(result, theta, 90 * n)[0] for n in range(4))
    if design.beam == "+x":
        assert min(peak.phi_deg, 360 - peak.phi_deg) < 3
        assert ahead - behind > 6
    elif design.beam == "broadside":
        assert ahead == pytest.approx(behind, abs=0.1)
        assert ahead > max(left, right)
    elif design.beam == "all round":
        assert max(ahead, left, behind, right) - min(ahead, left, behind, right) < 2.5
        assert gain_towards(result, 0, 0)[0] < peak.peak_dbi - 4
    else:
        assert peak.theta_deg < 6


@pytest.mark.parametrize(
    ("name", "dbi", "front_to_back"),
    [("dipole", 2.1, 0), ("moxon", 6, 25), ("yagi-3", 7.9, 18), ("yagi-6", 11.8, 25)],
)
@pytest.mark.parametrize("wire", ["1mm", "12mm"])
def test_the_pattern_does_not_depend_on_the_thickness(name, dbi, front_to_back, wire):
    result = build(name, Form(145, wire=wire)).result
    gain, ratio = gain_towards(result, 90, 0)
    directivity = gain - 10 * math.log10(result.efficiency_percent / 100)
    assert directivity == pytest.approx(dbi, abs=0.2)
    assert ratio >= front_to_back


@pytest.mark.parametrize("name", ["fan-dipole", "trap-dipole", "log-periodic"])
def test_a_design_for_two_bands_works_on_the_upper_one(name):
    assert swr_at(build(name, Form(14.1)), 28.2) < 2


def test_trimming_follows_the_height_the_wire_and_the_soil():
    forms = [
        Form(7.1, "20"),
        Form(7.1, "3"),
        Form(7.1, "3", soil="salt-water"),
        Form(7.1, "20", wire="25mm"),
    ]
    built = [build("dipole", form) for form in forms]
    for one in built:
        ohms = one.result.impedance_ohm[0]
        assert abs(ohms.imag) < 0.01 * ohms.real
    lengths = [symbols(one)["length"] for one in built]
    assert len({round(length, 2) for length in lengths}) == 4
    assert lengths[3] < lengths[0]


def test_a_deck_in_feet_is_the_same_antenna():
    feet = build("inverted-v", Form(7.1, "40", "14 AWG", "13, 0.005", "ft"))
    metres = build("Inverted V", Form(7.1, "12.192", "#14", "average"))
    assert "SY height=40ft" in feet.text and "SY radius=#14" in feet.text
    assert feet.deck.settings.units == "ft"
    assert symbols(feet)["leg"] == pytest.approx(symbols(metres)["leg"], rel=1e-3)


@pytest.mark.parametrize("ohms", [12 - 30j, 20 + 5j, 30 + 90j, 200 + 0j, 140 - 400j, 900 + 600j])
def test_an_l_network_matches(ohms):
    feed = feeds.l_network("1 2", ohms, 10)
    values = ", ".join(f"{part.name}={part.value}" for part in feed.variables)
    # The wire is so short that the part across it is all that the network sees.
    cards = f"GW 1 3 0 0 0 0 0 .001 1e-6\nGE\nZP 1 2 0 0 3 {ohms.real} {ohms.imag}\n{feed.cards}"
    deck = boresight.parse(f"SY {values}\n{cards}\nFR 0 1 0 0 10")
    assert swr(solve(deck.run_at()).impedance_ohm[0], 50) < 1.06


def test_a_design_out_of_its_place_says_so():
    built = build("helix", Form(3.6))
    assert [problem.message for problem in built.problems()] == [caveat(built.design, 3.6)]
    assert "little sense below 100 MHz" in built.text
    assert caveat(built.design, 435) == ""


@pytest.mark.parametrize("units", ["m", "ft", "mm", "wavelengths"])
def test_the_defaults_are_always_allowed(units):
    for design in DESIGNS.values():
        for step in range(41):
            sizing = conditions_of(design, Form(0.1 * 29_999 ** (step / 40), units=units)).sizing
            assert 0 < sizing.radius < 0.03
            assert (sizing.height > 0) == (design.height is not None)


@pytest.mark.parametrize(
    ("name", "form", "words"),
    [
        ("dipol", Form(7), "did you mean dipole"),
        ("yagi", Form(7), "yagi-2 or yagi-3 or yagi-6"),
        ("dipole", Form(0), "frequency must be from"),
        ("dipole", Form(float("nan")), "frequency must be from"),
        ("dipole", Form(7, "tall"), "height cannot be 'tall'"),
        ("dipole", Form(7, "-3"), "must be from 0.857 m"),
        ("half-square", Form(7, "20", units="ft"), "must be from 42.9 ft"),
        ("four-square", Form(7, "10"), "takes no height"),
        ("dipole", Form(7, wire="thick"), "wire cannot be 'thick'"),
        ("dipole", Form(7, wire="0"), "diameter above 0"),
        ("dipole", Form(7, wire="14"), "14awg for a gauge, or 14mm"),
        ("j-pole", Form(435, wire="1in"), "diameter must be from"),
        ("dipole", Form(7, soil="cheese"), "soil cannot be 'cheese'"),
        ("dipole", Form(7, soil="13,-1"), "conductivity above 0"),
        ("beverage", Form(3.6, soil="free space"), "needs soil"),
        ("helix", Form(435, soil="poor"), "takes no soil"),
    ],
)
def test_a_bad_field_is_named(name, form, words):
    with pytest.raises(boresight.DeckError, match=words):
        build(name, form)


def test_a_sketch_has_the_wires_the_feed_and_the_loads_of_its_deck():
    sketch = typical_sketch(design_named("trap-dipole"))
    assert (len(sketch.segments), len(sketch.feeds), len(sketch.loads)) == (37, 1, 2)
    assert sketch.feeds[0] == pytest.approx([0, 0, 11])
    assert sketch.loads[0][1] == pytest.approx(-sketch.loads[1][1])
