"""A sweep from a few matrices is within 0.1% of solving each frequency alone."""

import time

import numpy as np
import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st
from threadpoolctl import threadpool_info

import boresight
from boresight import execution
from boresight.analysis.sweeps import frequency_sweep, port_admittances
from support import DIPOLE, SOIL, deck

GROUNDS = ["GN -1", "GN 1", "GN 0 0 0 0 13 .005", SOIL, "GN 3 0 0 0 13 .005"]
EXTRAS = [
    "",
    "LD 5 0 0 0 1e6",
    "LD 6 1 2 2 400 .02e-6 14e-12",  # a trap in the band
    "LD 1 2 3 3 1e5 .1e-9 2.8e-9",  # and one far narrower than the step
    "LD 0 1 2 2 1 .1e-6 2.8e-12",
    "TL 1 4 2 3 300 7.3",
    "EX 0 2 3 0 .3 .8",
    "EX 6 2 3 0 0 .01",
    "EK",
]
# A loop that its capacitor tunes to a Q of thousands, beside the antenna and not fed.
SHARP_LOOP = "GA 9 8 .012 0 360 .001; GM 0 0 0 0 0 .03 0 .6 9"


@st.composite
def sweeps(draw):
    """Wires in coarse segments, some over a wavelength apart, where NEC-2's matrix jumps."""
    chance = np.random.default_rng(draw(st.integers(0, 2**32)))
    spread, wires = draw(st.sampled_from([0.2, 0.6, 1.5])), []
    for tag in range(1, draw(st.integers(2, 6)) + 1):
        centre = np.array(
            [spread * (tag / 2 + chance.uniform(0.1, 0.4)), 0, chance.uniform(0.3, 0.7)]
        )
        reach = chance.normal([0, 1, 0], [0.05, 0, 0.5])
        reach *= chance.uniform(0.21, 0.26) / np.linalg.norm(reach)
        ends = " ".join(f"{x:.4f}" for x in (*(centre - reach), *(centre + reach)))
        wires.append(f"GW {tag} {draw(st.sampled_from([5, 7, 15]))} {ends} .001")
    width = draw(st.sampled_from([0.02, 0.06, 0.2]))
    cards = [
        *wires,
        "GE",
        draw(st.sampled_from(GROUNDS)),
        "EX 0 1 4",
        draw(st.sampled_from(EXTRAS)),
    ]
    cards.append(f"FR 0 61 0 0 {300 * (1 - width)} {10 * width}")
    return "; ".join(filter(None, cards)), draw(st.sampled_from(["nec2", "nec2", "galerkin"]))


def interpolated(results):
    return [result for result in results if "interpolated" in result.route]


def assert_as_if_alone(results, solver):
    for result in results:
        alone = execution.solve(result.run, solver)
        assert result.impedance_ohm == pytest.approx(alone.impedance_ohm, rel=1e-3)
        largest = abs(alone.currents_a).max()
        assert result.currents_a == pytest.approx(alone.currents_a, rel=1e-3, abs=1e-4 * largest)
        assert result.efficiency_percent == pytest.approx(alone.efficiency_percent, abs=0.1)
        for pattern, wanted in zip(result.patterns, alone.patterns, strict=True):
            fields, wanted = (np.array([p.e_theta, p.e_phi]) for p in (pattern, wanted))
            assert abs(fields - wanted).max() < 1e-3 * abs(wanted).max()


@settings(max_examples=20)
@given(sweeps(), st.integers(0, 5))
def test_every_frequency_is_as_if_solved_alone(sweep, first):
    cards, solver = sweep
    results = boresight.run(deck(f"{cards}; RP 0 4 3 1000 10 0 25 100"), solver).runs
    event(f"interpolated: {len(interpolated(results)) // 20 * 20} or more of 61")
    assert_as_if_alone(results[first::6], solver)


@pytest.mark.parametrize("solver", ["nec2", "galerkin"])
@pytest.mark.parametrize("extra", EXTRAS)
@pytest.mark.parametrize("ground", ["GN -1", SOIL])
def test_traps_lines_and_soil_take_the_short_route(ground, extra, solver):
    wires = "GW 1 9 0 -.24 .2 .02 .24 .22 .001; GW 2 9 .15 -.22 .2 .16 .23 .19 .001; GE"
    cards = "; ".join(filter(None, [wires, ground, "EX 0 1 4", extra, "FR 0 61 0 0 285 .25"]))
    results = boresight.run(deck(cards), solver).runs
    assert len(interpolated(results)) > 55
    assert_as_if_alone(results[1::14], solver)


@pytest.mark.parametrize("solver", ["nec2", "galerkin"])
def test_a_resonance_between_the_nodes_is_found(solver):
    model = f"GW 1 9 0 0 .36 0 0 .84 .001; {SHARP_LOOP}; GE; EX 0 1 5; LD 0 9 1 1 0 0 6.9e-12"
    results = boresight.run(deck(f"{model}; FR 0 801 0 0 280 .05"), solver).runs
    in_loop = np.array([abs(result.currents_a[-1]) for result in results])
    peak = int(in_loop.argmax())
    assert in_loop[peak] > 15 * np.median(in_loop)
    assert len(interpolated(results)) > 700
    assert_as_if_alone(results[peak - 5 : peak + 6], solver)


def test_a_wide_sweep_is_solved_in_bands_and_in_order():
    results = boresight.run(
        deck("GW 1 41 0 0 -1 0 0 1 .001; GE; EX 0 1 15; FR 1 300 0 0 30 1.008")
    ).runs
    assert [result.frequency_mhz for result in results] == sorted(r.frequency_mhz for r in results)
    assert len(interpolated(results)) > 250
    assert_as_if_alone(results[::23], "nec2")


def test_each_port_of_a_network_export_is_as_if_alone():
    run = deck(f"GW 2 11 .2 0 -.2 .3 .1 .25 .001; {DIPOLE}; EX 0 2 4").runs[0]
    frequencies = np.linspace(280, 320, 81).tolist()
    assert port_admittances(run, frequencies)[37] == pytest.approx(
        port_admittances(run, frequencies[37:38])[0], rel=1e-3
    )


def test_a_waiting_sweep_leaves_blas_its_threads():
    def threads():
        return [pool["num_threads"] for pool in threadpool_info()]

    run = deck(DIPOLE).runs[0]
    list(frequency_sweep(run, [300]))
    before = threads()
    for count in (2, 81):
        sweep = frequency_sweep(run, np.linspace(280, 320, count).tolist())
        assert next(sweep).impedances
        # The cores work a few frequencies ahead, and hold BLAS back until those are done.
        deadline = time.monotonic() + 30
        while threads() != before and time.monotonic() < deadline:
            time.sleep(0.01)
        assert threads() == before
