"""Feed chains: their edits, and their figures against scikit-rf's."""

import numpy as np
import pytest
import skrf

import boresight
from boresight.analysis.feed.circuits import l_networks, series_sections, stubs
from boresight.analysis.feed.matches import MatchKind, MatchSettings, matches_of, with_match
from boresight.analysis.feed.performance import feed_of, realised_gain_dbi
from boresight.analysis.figures import beam
from boresight.analysis.matching import swr
from boresight.deck import chain_editing as edits
from boresight.deck.part_values import with_slider
from boresight.deck.units import LengthUnit
from boresight.execution import solve, solve_all
from boresight.model.cables import CABLES, Cable, cable_named
from boresight.model.chain import PartKind, chain_of
from support import DIPOLE, WIRE, deck

RG58 = CABLES["RG-58"]
VEE = """CM An inverted V
CE
SY h=10
GW 1 21 -9 0 5 0 0 h .001  ' left leg
GW 2 21 0 0 h 9 0 5 .001
GE 0
EX 0 1 100% 0 1 0   ' at the apex
FR 0 1 0 0 7.1
RP 0 1 1 1000 45 0
EN
"""
EVERY_KIND = (
    edits.coil(PartKind.SHUNT, 9e-6),
    edits.transformer(50, 112.5),
    edits.line(RG58, 21.0),
    edits.line(CABLES["RG-213"], 5.0, PartKind.SHORTED_STUB),
    edits.capacitor(PartKind.SERIES, 9e-10),
    edits.line(RG58, 1.0, PartKind.OPEN_STUB),
)


def chain(cards):
    return chain_of(cards.run_at())


def fed(cards, parts, at=None):
    return cards.with_text(edits.with_parts(cards, chain(cards), parts, at))


def by_scikit_rf(parts, load, mhz):
    """The impedance at the radio, and the share of its power that reaches the load."""
    band, omega = skrf.Frequency(mhz, mhz, 1, "MHz"), 2e6 * np.pi * mhz
    ports = skrf.media.DefinedGammaZ0(band, z0=50)
    whole = ports.thru()
    for part in parts:
        if part.kind == PartKind.TRANSFORMER:
            turns = np.sqrt(part.values[0] / part.values[1])
            own = skrf.Network(frequency=band, a=[[[turns, 0], [0, 1 / turns]]], z0=50)
        elif part.kind in (PartKind.SERIES, PartKind.SHUNT):
            _, _, henries, farads, *qs = part.values
            reactance = omega * henries if henries else -1 / (omega * farads)
            own = ports.resistor(1j * reactance + (abs(reactance) / qs[-1] if qs[-1] else 0))
            own = ports.shunt(own ** ports.short()) if part.kind == PartKind.SHUNT else own
        else:
            ohms, length, velocity, k1, k2 = part.values
            beta = omega / (velocity * 299.8e6)
            copper, plastic = np.array([k1 * np.sqrt(mhz), k2 * mhz]) * np.log(10) / 20
            cable = skrf.media.DefinedGammaZ0(
                band,
                z0_port=50,
                z0=ohms * (1 - 1j * (copper - plastic) / beta),
                gamma=copper + plastic + 1j * beta,
            )
            own = cable.line(length, "m")
            if part.kind.is_stub:
                end = ports.open() if part.kind == PartKind.OPEN_STUB else ports.short()
                own = ports.shunt(own**end)
        whole = own**whole
    volts, amperes = whole.a[0] @ [load, 1]
    return volts / amperes, load.real / (volts * amperes.conjugate()).real


@pytest.mark.parametrize(
    ("name", "at_30", "at_450"), [("RG-174", 5.5, 25), ("rg58", 2.5, 10.6), ("LMR 400", 0.7, 2.7)]
)
def test_cables_have_their_published_losses(name, at_30, at_450):
    losses = [30.48 * cable_named(name).loss_db_per_m(mhz) for mhz in (30, 450)]
    assert losses == pytest.approx([at_30, at_450], rel=0.005)


def test_a_chain_of_every_kind_agrees_with_scikit_rf():
    bare = boresight.parse(VEE)
    antenna = solve(bare.run_at())
    result = solve(fed(bare, EVERY_KIND).run_at()).at_power(100)
    feed, load = feed_of(result), antenna.impedance_ohm[0]
    assert [stage.part.kind for stage in feed.stages] == [part.kind for part in EVERY_KIND]
    assert feed.antenna_ohm == pytest.approx(load, rel=1e-6)
    lost_db = 0
    for count, stage in enumerate(feed.stages, 1):
        ohms, passed = by_scikit_rf(EVERY_KIND[:count], load, 7.1)
        lost_db += stage.loss_db
        assert stage.impedance_ohm == pytest.approx(ohms, rel=1e-4)
        assert stage.trace_ohm[-1] == pytest.approx(ohms, rel=1e-4)
        assert lost_db == pytest.approx(-10 * np.log10(passed), abs=1e-4)
    assert feed.antenna_power_w == pytest.approx(100 * passed, rel=1e-4)
    assert feed.loss_w == pytest.approx(100 - feed.antenna_power_w, rel=1e-5)
    realised = passed * (1 - abs((ohms - 50) / (ohms + 50)) ** 2)
    assert realised_gain_dbi(result, beam(result), 50) == pytest.approx(
        beam(antenna).peak_dbi + 10 * np.log10(realised), abs=1e-3
    )


@pytest.mark.parametrize("line", ["CL -1 1 1 6 450 1.3 .9", "TL 1 6 -1 1 -450 1.3"])
def test_the_highest_voltage_and_current_are_those_of_the_standing_wave(line):
    result = solve(deck(f"{WIRE}; GE 0; {line}; EX 0 -1 1").run_at()).at_power(1000)
    feed = feed_of(result, 450)
    assert feed.highest_voltage_v == pytest.approx(np.sqrt(2000 * 450 * feed.antenna_swr), 1e-4)
    assert feed.highest_current_a == pytest.approx(np.sqrt(2000 / 450 * feed.antenna_swr), 1e-4)
    assert swr(feed.stages[0].trace_ohm, 450) == pytest.approx(feed.antenna_swr)


def test_edits_touch_only_the_chain_and_can_be_taken_back():
    cards = fed(boresight.parse(VEE), [edits.line(RG58, 20)])
    assert cards.text == VEE.replace(
        "EX 0 1 100% 0 1 0   ' at the apex",
        "EX 0 -1 1 0 1 0   ' at the apex\n"
        f"CL -1 1 1 100% 50 20 0.66 {RG58.conductor_loss} {RG58.dielectric_loss}",
    )
    cards = cards.with_text(edits.with_part_fields(cards, chain(cards).parts[0], {5: "2*h"}))
    random = np.random.default_rng(4)
    kinds = [PartKind.LINE]
    for part in EVERY_KIND:
        kinds.insert(at := random.integers(len(kinds) + 1), part.kind)
        cards = fed(cards, [part], at)
        assert [part.kind for part in chain(cards).parts] == kinds
    for _ in range(8):
        at, steps = random.integers(1, len(kinds) - 1), random.choice([-1, 1])
        kinds.insert(at + steps, kinds.pop(at))
        moved = edits.with_part_moved(cards, chain(cards), chain(cards).parts[at], steps)
        cards = cards.with_text(moved)
        assert [part.kind for part in chain(cards).parts] == kinds
    assert " 50 2*h 0.66 " in cards.text
    assert not cards.problems
    while parts := chain(cards).parts:
        part = parts[random.integers(len(parts))]
        cards = cards.with_text(edits.without_part(cards, chain(cards), part))
    assert cards.text == VEE


@pytest.mark.parametrize(
    "cards",
    [
        f"{WIRE}; GW 2 11 .2 0 -.2 .2 0 .2 .001; GE 0; TL 1 6 2 6 -300; LD 5 0 0 0 1e7; EX 0 1 6",
        f"{DIPOLE}; FR 0 1 0 0 290; XQ; EX 0 1 6; FR 0 1 0 0 310; XQ",
        f"{WIRE}; GE 0; EX 0 1 -6 0 1 0",
        f"{WIRE}; GE 0; EX 0 1 5 2 1 0",
        f"{WIRE}; GE 0; EX,6,0,6,0,1,0",
    ],
    ids=["other networks", "two bands", "NEC-5", "NEC-5 by end code", "commas"],
)
def test_a_line_leaves_the_antenna_as_it_was(cards):
    bare = deck(cards)
    changed = fed(bare, [edits.line(RG58, 2)])
    assert not [problem for problem in changed.problems if problem.severity != "note"]
    for old, new in zip(boresight.run(bare).runs, boresight.run(changed).runs, strict=True):
        assert len(feed_of(new).stages) == 1
        assert feed_of(new).antenna_ohm == pytest.approx(old.impedance_ohm[0])


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda cards: edits.line(RG58, -3), "length must be above 0"),
        (lambda cards: edits.line(Cable("", 50, 1.2), 3), "cannot be above 1"),
        (lambda cards: cable_named("RG-8"), "not a listed cable"),
        (lambda cards: edits.with_part_fields(cards, chain(cards).parts[0], {5: -1}), "length"),
        (lambda cards: edits.with_part_fields(cards, chain(cards).parts[0], {6: 2}), "velocity"),
        (lambda cards: chain(deck(f"{WIRE}; GE 0; EX 1 1 1 0 90")), "no source"),
        (lambda cards: fed(deck(f"{DIPOLE}; XQ; EX 0 1 3; XQ"), EVERY_KIND), "other sources"),
        (lambda cards: fed(deck(f"{WIRE}; GE 0; CP 1 3 1 9; XQ"), EVERY_KIND), "a source first"),
    ],
)
def test_bad_values_are_refused(change, said):
    with pytest.raises(boresight.DeckError, match=said):
        change(fed(deck(DIPOLE), [edits.line(RG58, 2)]))


def test_every_designed_circuit_matches_in_scikit_rf():
    random = np.random.default_rng(16)
    loads = 10 ** random.uniform(0.7, 3.3, 8) * (1 + 2j * random.normal(size=8))
    for load in [66 + 0j, 50 + 30j, 112.5 + 0j, 2 - 900j, *loads.tolist()]:
        lumped, lines = l_networks(load, 50, 14, 200, 1000), stubs(load, 14, CABLES["LMR-400"])
        assert len(lumped) >= 2
        assert len(lines) == 4 or swr(load, 50) > 100
        sections = series_sections(load, 14, RG58, list(CABLES.values())[-4:])
        assert sections or swr(load, 50) > 100
        for circuit in (*lumped, *lines, *sections):
            assert swr(by_scikit_rf(circuit, load, 14)[0], 50) < 1.011


def test_lossless_l_networks_are_the_textbooks():
    found = l_networks(200 - 100j, 100, 500, 0, 0)
    values = sorted(tuple(max(part.values[2:4]) for part in circuit) for circuit in found)
    assert np.array(values) == pytest.approx(
        np.array([(0.92e-12, 38.8e-9), (46.1e-9, 2.61e-12)]), rel=0.01, abs=0
    )
    assert len(l_networks(20 + 60j, 50, 7, 0, 0)) == 4
    assert (1, PartKind.SERIES) in [(len(c), c[0].kind) for c in l_networks(50 + 30j, 50, 7, 0, 0)]


@pytest.mark.parametrize(
    ("cards", "at_antenna"),
    [
        (VEE, False),
        (VEE.replace("EX 0 1 100%", "CL -1 1 1 21 450 30 .9 .001\nEX 0 -1 1"), False),
        (VEE.replace("EX 0 1 100%", "CL -1 1 1 21 50 30\nEX 0 -1 1"), True),
        (VEE.replace("7.1", "2"), False),
        (VEE.replace("100%", "15e"), False),
        (VEE.replace("EX 0 1 100%", "EX 5 2 1"), False),
    ],
    ids=["bare", "after a line", "before a line", "short", "at a node", "EX 5"],
)
def test_each_match_gives_its_swr_loss_and_band_in_the_deck(cards, at_antenna):
    cards = boresight.parse(cards)
    run = cards.run_at()
    matches = matches_of(run, MatchSettings(at_antenna=at_antenna))
    assert matches.best()
    for match in filter(None, map(matches.best, MatchKind)):
        changed = cards.with_text(with_match(cards, run, matches, match)).run_at()
        frequencies = run.frequency_mhz, *match.band_mhz
        centre, *edges = map(feed_of, solve_all([changed.at(mhz) for mhz in frequencies]))
        own = centre.stages[:2] if at_antenna else centre.stages[-len(match.parts) :]
        assert centre.radio_swr < 1.011
        assert sum(stage.loss_db for stage in own) == pytest.approx(match.loss_db, abs=1e-3)
        assert [edge.radio_swr for edge in edges] == pytest.approx([2, 2], abs=0.01)


def test_matching_one_source_of_an_array_keeps_its_currents():
    cards = deck(
        f"SY i=.01; {WIRE}; GW 2 11 .3 0 -.24 .3 0 .24 .001; GE 0; EX 0 1 6; EX 6 2 6 0 0 i"
    )
    before = solve(cards.run_at())
    for source in (0, 1):
        matches = matches_of(run := cards.run_at(), source=source)
        cards = cards.with_text(with_match(cards, run, matches, matches.best()))
    after = solve(cards.run_at())
    assert "*(i)" in cards.text
    assert after.impedance_ohm == pytest.approx([50, 50], abs=0.01)
    assert after.currents_a == pytest.approx(before.currents_a, rel=1e-4)


def test_a_feed_that_returns_power_has_no_match():
    cards = deck(f"{WIRE}; GW 2 11 .05 0 -.24 .05 0 .24 .001; GE 0; EX 6 1 6 0 1; EX 6 2 6 0 -.2")
    matches = matches_of(cards.run_at(), source=1)
    assert not matches.found
    assert "no match exists" in matches.why_none(MatchKind.L_NETWORK)


@pytest.mark.parametrize(
    ("part", "unit", "defined"),
    [
        (edits.line(RG58, 3.048), "ft", "SY length=10\n"),
        (edits.line(RG58, 3.048), "wavelengths", "SY length=3.048\n"),
        (edits.capacitor(PartKind.SHUNT, 4.7e-12), "m", "SY capacitor=4.7\n"),
    ],
)
def test_a_value_becomes_a_symbol_in_its_usual_unit(part, unit, defined):
    cards = fed(deck(DIPOLE), [part])
    varied = cards.with_text(with_slider(cards, chain(cards).parts[0], LengthUnit.named(unit)))
    assert varied.text.startswith(defined)
    assert solve(varied.run_at()).impedance_ohm == pytest.approx(
        solve(cards.run_at()).impedance_ohm
    )
