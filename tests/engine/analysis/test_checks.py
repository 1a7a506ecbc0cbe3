import numpy as np
import pytest

import boresight
from boresight.analysis.average_gain import AverageGain
from boresight.analysis.convergence import convergence_test, last_change, refined
from boresight.analysis.second_opinion import second_opinion
from boresight.model.ground import GroundKind
from boresight_app.examples import example
from support import DIPOLE, SOIL, WIRE, deck, ohms


@pytest.mark.parametrize(
    "losses",
    [
        "LD 5 0 0 0 1e4",
        "LD 0 1 3 3 100",
        "LD 1 1 3 3 100",
        "LD 2 1 0 0 300",
        "LD 4 1 3 3 50",
        "NT 1 6 1 3 .01 0 0 0 0 1e6",
    ],
)
def test_agt_removes_every_loss(losses):
    lossy = deck(f"{DIPOLE}; {losses}")
    assert boresight.radiation_efficiency(lossy).efficiency_percent < 95
    assert boresight.average_gain_test(lossy).agt == pytest.approx(
        boresight.average_gain_test(deck(DIPOLE)).agt
    )


def test_a_buried_model_is_tested_in_free_space_and_says_so():
    buried = deck(f"{DIPOLE}; {SOIL}")
    test = boresight.average_gain_test(buried)
    assert (test.ground, test.passed) == (GroundKind.FREE, True)
    assert "free space" in test.note
    with pytest.raises(boresight.DeckError, match="free space"):
        boresight.average_gain_test(buried, "perfect")


@pytest.mark.parametrize(
    ("agt", "rating"),
    [
        (0.95, "Passed"),
        (1.07, "Usable for most purposes"),
        (0.85, "Can be improved"),
        (1.21, "Questionable"),
    ],
)
def test_ratings_and_corrections(agt, rating):
    test = AverageGain(2 * agt, GroundKind.PERFECT, 1, 1)
    assert test.rating == rating
    assert test.corrected_gain(3) == pytest.approx(3 - 10 * np.log10(agt))
    assert test.corrected_resistance(50 + 1j) == pytest.approx(50 * agt)


def test_the_second_opinion_exposes_stepped_tubing():
    nec2, galerkin = second_opinion(
        boresight.parse(example("Stepped tubing fails the AGT")).runs[0]
    )
    assert nec2.point.gain_dbi == pytest.approx(2.92, abs=0.01)
    assert nec2.average_gain.corrected_gain(2.92) == pytest.approx(2.16, abs=0.02)
    assert galerkin.point.gain_dbi == pytest.approx(2.15, abs=0.05)
    assert galerkin.average_gain.agt == pytest.approx(1, abs=0.01)


def test_a_solver_that_cannot_take_the_model_says_why():
    assert "below ground" in second_opinion(deck(f"{DIPOLE}; {SOIL}").runs[0])[0].point.failure


@pytest.mark.parametrize("factor", [1.5, 2, 3])
def test_refining_keeps_sources_loads_and_junctions_in_place(factor):
    stub = "GW 2 4 0 0 .10909090909 .15 0 .10909090909 .001"
    run = deck(f"{WIRE}; {stub}; GE; LD 4 2 4 4 9; LD 5 1 2 4 1e6; EX 0 1 4; TL 1 6 2 2 50 1").runs[
        0
    ]
    finer = refined(run, factor)
    old, new = (each.setup.structure for each in (run, finer))

    def places(each):
        return each.setup.structure.segments.centre[[*each.ports, *each.setup.loads[0].segments]]

    assert len(new) == pytest.approx(factor * len(old), rel=0.25)
    assert places(finer) == pytest.approx(places(run))
    assert new.free_ends.sum() == old.free_ends.sum() == 3
    assert new.segments.length[finer.setup.loads[1].segments].sum() == pytest.approx(3 * 0.48 / 11)


@pytest.mark.parametrize("wire", [WIRE, "GW 1 11 0 -.24 0 0 .24 0 .001"])
def test_a_dipole_converges(wire):
    points = list(convergence_test(deck(f"{wire}; GE; EX 0 1 6").runs[0]))
    assert [point.at for point in points] == [11, 17, 23, 33]
    assert points[-1].impedances[0] == pytest.approx(
        ohms("GW 1 33 0 0 -.24 0 0 .24 .001; GE; EX 0 1 17")
    )
    assert last_change(points) == pytest.approx((0, 0), abs=0.7)
