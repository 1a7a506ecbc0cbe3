"""Loads, lines and circuits that NEC-2 has no cards for."""

import cmath
import math

import numpy as np
import pytest

import boresight
from boresight.analysis.average_gain import efficiency_of, lossless
from boresight.analysis.convergence import refined
from boresight.deck.convert import plain_nec2
from boresight.execution import solve as solve_run
from boresight.model.ground import GroundKind
from boresight.model.places import position
from support import DIPOLE, SAMPLES, WIRE, deck, ohms, said, solve


def test_a_trap_has_its_q_at_every_frequency():
    runs = boresight.run(deck(f"{DIPOLE}; LD 6 1 6 6 50 2e-8 1e-11; FR 0 2 0 0 200 150")).runs
    for run in runs:
        omega = 2e6 * math.pi * run.frequency_mhz
        trap = 1 / (1 / (omega * 2e-8 * (1 / 50 + 1j)) + 1j * omega * 1e-11)
        bare = ohms(f"{DIPOLE}; FR 0 1 0 0 {run.frequency_mhz}")
        assert run.impedance_ohm[0] == pytest.approx(bare + trap, rel=1e-9)


OMEGA = 2e6 * math.pi * 299.8
EVEN = "GW 1 20 0 0 -.24 0 0 .24 .0001; GE"
SOLVERS = ["nec2", "galerkin"]


def behind(cards):
    """The impedance at circuit node 1 of a circuit that feeds the dipole, and the dipole's own."""
    return ohms(f"{WIRE}; GE; {cards}; EX 0 -1 1"), ohms(DIPOLE)


@pytest.mark.parametrize(
    ("card", "expected"),
    [
        ("LQ 0 1 6 6 2 10nH 5pF 50 200", lambda x, c: 2 + x / 50 + c / 200 + 1j * (x - c)),
        ("LQ 1 1 6 6 900 10nH 5pF 50", lambda x, c: 1 / (1 / 900 + 1 / (x / 50 + 1j * x) + 1j / c)),
        ("LQ 2 1 6 6 2 10nH 5pF 0 0 74.95", lambda x, c: 1 / (1 / (4 + 1j * x) + 1j / c)),
        ("LP 0 1 6 6 2 1 1e-8 1e-11 0 5e-20", lambda x, c: 1 / (1 / (2 + 1j * x) + 1j / c)),
    ],
)
def test_a_load_at_the_source_adds_its_impedance(card, expected):
    added = expected(OMEGA * 10e-9, 1 / (OMEGA * 5e-12))
    assert ohms(f"{DIPOLE}; {card}") == pytest.approx(ohms(DIPOLE) + added, rel=1e-9)


@pytest.mark.parametrize(
    ("laplace", "parts"),
    [
        ("2 1 1e-8 1e-11 0 5e-20", "LD 1 1 6 6 0 10nH 5pF"),
        ("1 0 1e-11 5e-12 5e-20", "LD 0 1 6 6 0 10nH 5pF"),
        ("50 1", "LD 4 1 6 6 0 0"),
    ],
)
def test_a_laplace_load_without_loss_is_its_reactances(laplace, parts):
    bare = lossless(deck(f"{DIPOLE}; LP 0 1 6 6 {laplace}").runs[0], GroundKind.FREE)
    assert solve_run(bare).impedance_ohm[0] == pytest.approx(ohms(f"{DIPOLE}; {parts}"))


def test_a_cable_transforms_as_the_telegraphers_equations_say():
    fed, antenna = behind("CL -1 1 1 6 50 3.3 .66 .01 .0002")
    conductor, dielectric = (db / 8.685889638 for db in (0.01 * 299.8**0.5, 0.0002 * 299.8))
    beta = 2 * math.pi / 0.66
    line = 50 * (1 - 1j * (conductor - dielectric) / beta)
    tanh = cmath.tanh((conductor + dielectric + 1j * beta) * 3.3)
    assert fed == pytest.approx(line * (antenna + line * tanh) / (line + antenna * tanh))


def test_a_matched_cable_loses_its_rated_decibels():
    cards = "CL -1 1 -1 2 50 10 .8 .01; ZP -1 2 0 0 3 50; ZS -1 2 1 6 3 1e9; EX 0 -1 1"
    cable = solve(f"{WIRE}; GE; {cards}").parts[0]
    sent = cable.sides[0].power_w
    assert 10 * math.log10(sent / (sent - cable.loss_w)) == pytest.approx(0.1 * 299.8**0.5, 1e-3)


@pytest.mark.parametrize(("node", "siemens"), [(0, -1j / 50), (7, 1j / 50)])
def test_an_eighth_wave_stub_is_shorted_on_node_0_and_open_on_another(node, siemens):
    stubbed = ohms(f"{DIPOLE}; CL 1 6 -1 {node} 50 .1 .8")
    assert 1 / stubbed == pytest.approx(1 / ohms(DIPOLE) + siemens)


def test_a_transformer_scales_the_impedance_and_may_reverse_the_current():
    fed, antenna = behind("XF -1 1 1 6 50 200 3")
    assert fed == pytest.approx(antenna / 4 + 3)
    one, other = (solve(f"{WIRE}; GE; XF -1 1 1 6 50 {z}; EX 0 -1 1") for z in (200, -200))
    assert one.impedance_ohm[0] == pytest.approx(antenna / 4, rel=1e-6)
    assert other.currents_a == pytest.approx(-one.currents_a)


def test_an_l_network_has_its_shunt_across_the_second_side():
    fed, antenna = behind("LN -1 1 1 6 20nH 0 0 4pF 100")
    assert fed == pytest.approx(OMEGA * 20e-9 * (0.01 + 1j) + 1 / (1 / antenna + 4e-12j * OMEGA))


CHAIN = (
    f"{EVEN}; LQ 2 1 4e 4e 0 20nH 3pF 30; CL -1 1 -1 2 50 2.1 .66 .02; XF -1 2 -1 3 50 75 1; "
    "LN -1 3 1 10e 10nH 0 0 2pF 40 90; CL -1 3 -1 0 50 .2 1 .1; EX 6 -1 1 0 1"
)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_power_put_in_is_radiated_or_lost_in_a_part(solver):
    result = solve(CHAIN, solver).at_power(100)
    assert min(part.loss_w for part in result.parts) > 0
    assert sum(part.loss_w for part in result.parts) == pytest.approx(result.network_loss_w)
    assert result.structure_loss_w > 0.1
    radiated = efficiency_of(result).efficiency_percent
    assert radiated == pytest.approx(result.radiated_power_w, rel=0.02)


@pytest.mark.parametrize(
    "cards", [CHAIN, f"{WIRE}; GE; NT -1 1 1 6 10 0 -5 0 2.5 0; EX 0 -1 1"], ids=["chain", "NT"]
)
def test_the_average_gain_test_strips_every_part_of_its_loss(cards):
    assert boresight.average_gain_test(deck(cards), solver="galerkin").agt == pytest.approx(1, 5e-3)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_source_at_a_node_is_one_port_like_a_centre_there(solver):
    result = solve(f"{EVEN}; EX 0 1 10e", solver)
    centred = ohms("GW 1 21 0 0 -.24 0 0 .24 .0001; GE; EX 0 1 11", solver)
    assert result.impedance_ohm == pytest.approx([centred], rel=0.01)
    assert result.sources[0].position_m == pytest.approx((0, 0, 0))
    assert result.sources[0].name == "the end of tag 1 segment 10"


@pytest.mark.parametrize("place", ["11b", "50%e", "50%b", "(20/2)e"])
def test_a_node_has_several_spellings(place):
    assert ohms(f"{EVEN}; EX 0 1 {place}") == pytest.approx(ohms(f"{EVEN}; EX 0 1 10e"))


@pytest.mark.parametrize(("kind", "each"), [(0, 0.5), (6, 1)])
def test_a_split_source_reports_the_sum_of_its_halves_even_on_opposed_wires(kind, each):
    wires = "GW 1 5 0 0 0 0 0 .12 .0001; GW 2 15 0 0 0 0 0 -.36 .0001; GE"
    halves = solve(f"{wires}; EX {kind} 1 1 0 {each}; EX {kind} 2 1 0 -{each}")
    whole = solve(f"{wires}; EX {kind} 1 1b 0 1")
    assert whole.impedance_ohm == pytest.approx([halves.impedance_ohm.sum()])
    assert whole.currents_a == pytest.approx(halves.currents_a)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_load_at_a_node_is_in_series_with_a_source_there(solver):
    bare = ohms(f"{EVEN}; EX 0 1 10e", solver)
    assert ohms(f"{EVEN}; LD 4 1 10e 0 30 40; EX 0 1 10e", solver) == pytest.approx(bare + 30 + 40j)


def test_a_gap_at_a_junction_is_in_series_with_the_named_wire_alone():
    tee = "GW 1 9 0 0 0 0 0 .24 1e-4; GW 2 9 0 0 0 .24 0 0 1e-4; GW 3 9 0 0 0 -.24 0 0 1e-4; GE"
    result = solve(f"{tee}; LD 4 2 1b 0 1e9; EX 0 1 1b", "galerkin")
    opened, other = abs(result.currents_a[[9, 18]])
    assert opened < 0.1 * other


@pytest.mark.parametrize(
    "cards",
    [
        CHAIN,
        f"{EVEN}; EX 6 1 7e 0 1",
        f"{EVEN}; LP 0 1 7e 0 2 1 1e-8; EX 0 1 7e; TL 1 8b -1 0 50 .1; XF 1 15 -1 4 50 200",
        "GW 1 9 0 0 0 0 0 .2 1e-4; GE 1; GN 1; LQ 0 1 1b 0 0 30nH 0 80; EX 0 1 1b",
    ],
    ids=["chain", "split", "series", "earthed"],
)
def test_convert_keeps_the_currents_at_every_frequency(cards):
    original = deck(f"{cards}; FR 0 2 0 0 250 70")
    plain = boresight.parse(plain_nec2(original))
    assert plain.dialect == "NEC-2"
    assert {card.name for card in plain.cards} <= {
        "CE",
        "GW",
        "GE",
        "GN",
        "LD",
        "TL",
        "NT",
        "FR",
        "EX",
        "XQ",
    }
    for before, after in zip(*(boresight.run(d).runs for d in (original, plain)), strict=True):
        count = len(before.currents_a)
        assert after.currents_a[:count] == pytest.approx(before.currents_a, rel=1e-4, abs=1e-9)


def test_the_convergence_test_keeps_parts_at_their_nodes():
    run = deck(CHAIN).runs[0]
    finer = refined(run, 1.5)
    before, after = (
        [position(g, r.setup.structure.segments) for g in r.gaps] for r in (run, finer)
    )
    assert np.array(after) == pytest.approx(np.array(before))


def test_a_stored_structure_keeps_the_new_loads(tmp_path):
    loads = "LP 0 1 4e 0 2 1 1e-8; LQ 0 1 15 15 0 10nH 0 50"
    boresight.run(deck(f"{EVEN}; {loads}; WG Base", tmp_path / "a.nec"))
    for folder, name in ((tmp_path, "BASE.BGF"), (SAMPLES, "version-2")):
        read = boresight.run(deck(f"GF 0 {name}; GE; EX 0 1 10", folder / "b.nec")).runs[0]
        assert read.impedance_ohm[0] == pytest.approx(ohms(f"{EVEN}; {loads}; EX 0 1 10"))


@pytest.mark.parametrize(
    ("cards", "cause"),
    [
        ("CL -1 1 1 6 50 1 1.2", "velocity factor"),
        ("CL -1 1 1 6 50 -1", "length above 0"),
        ("CL -1 1 1 6 50 0", "circuit node has no position"),
        ("CL -1 1 1 6 50 1 1 -.1", "no loss below 0"),
        ("XF -1 1 1 6 50", "both impedances"),
        ("LP 0 1 6 6 1 0", "denominator"),
        ("LQ 0 1 6 6 0 1e-8 0 -5", "below 0"),
        ("EX 0 1 1b", "free end"),
        ("EX 0 -1 0", "short circuit"),
        ("EX 0 -1 3", "leads to no wire"),
    ],
)
def test_a_bad_part_is_refused_by_name(cards, cause):
    assert cause in said(f"{DIPOLE}; {cards}")[0]
