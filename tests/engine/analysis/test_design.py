from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest

import boresight
from boresight import progress
from boresight.analysis.cluster import executor_at
from boresight.analysis.goals import Goal
from boresight.analysis.optimiser import optimise
from boresight.analysis.sweeps import Design, Sweep, frequency_sweep, parameter_sweep
from boresight.execution import solve
from boresight_app.examples import example
from support import deck, ohms

DIPOLE = "SY h=.26 ' half; GW 1 11 0 0 -h 0 0 h .001; GE; EX 0 1 6"
YAGI_BOUNDS = {
    "ref": (4.8, 5.8),
    "drv": (4.5, 5.5),
    "dir": (4, 5.2),
    "back": (1.5, 5),
    "front": (1.5, 5),
}
YAGI_GOALS = [Goal.parse(text) for text in ("gain=7.5,theta=90,phi=0", "fb=20", "swr=1.5,z=25")]


def test_a_detuned_dipole_over_soil_is_brought_to_resonance():
    found = optimise(
        boresight.parse(example("Dipole to trim")), {"half": (9, 11)}, [Goal("resonance")]
    )
    assert abs(ohms(found.text).imag) < 0.5
    assert found.average_gain.passed


@pytest.mark.parametrize("method", ["local", "global"])
def test_a_poor_yagi_meets_its_goals(method):
    found = optimise(boresight.parse(example("Yagi to optimise")), YAGI_BOUNDS, YAGI_GOALS, method)
    result = boresight.run(boresight.parse(found.text)).runs[0]
    gain, front_to_back, swr = (goal.value(result, 50) for goal in YAGI_GOALS)
    assert (gain >= 7.5, front_to_back >= 20, swr <= 1.5) == (True, True, True)


def test_the_seed_decides_a_global_search():
    def search(seed, executor=None):
        goals = [Goal.parse("impedance=80+j20,mhz=290/310,weight=2")]
        return optimise(
            deck(DIPOLE),
            {"h": (0.2, 0.3)},
            goals,
            "global",
            seed=seed,
            evaluations=30,
            executor=executor,
        ).best

    with ThreadPoolExecutor(2) as executor:
        assert search(1) == search(1, executor) != search(2)


def test_designs_that_cannot_be_built_do_not_end_the_run():
    fragile = deck("SY x=.08; SY h=sqr(x); GW 1 11 0 0 -h 0 0 h .001; GE; EX 0 1 6")
    found = optimise(fragile, {"x": (-0.1, 0.09)}, [Goal("resonance")], "global")
    assert abs(ohms(found.text).imag) < 0.5


def test_stopping_keeps_the_best_so_far():
    seen = []
    with progress.watching(cancelled=lambda: len(seen) >= 2):
        found = optimise(deck(DIPOLE), {"h": (0.2, 0.3)}, [Goal("resonance")], improved=seen.append)
    assert found.stopped
    assert found.best == seen[-1]
    assert found.average_gain.passed


@pytest.mark.parametrize(
    "text", ["loudness", "swr=0.5", "gain,up=1", "impedance=x", "fb,weight=-1", "gain,mhz=nan"]
)
def test_a_bad_goal_is_refused(text):
    with pytest.raises(boresight.DeckError):
        Goal.parse(text)


def test_a_parameter_sweep_says_which_values_fail():
    points = list(parameter_sweep(deck(DIPOLE), "h", [0, 0.24]))
    assert "same point" in points[0].failure
    assert points[1].impedances[0] == pytest.approx(ohms(DIPOLE.replace(".26", ".24")))


def test_a_long_run_reports_progress_and_can_be_cancelled():
    stages = []
    with (
        progress.watching(lambda stage, _: stages.append(stage), lambda: len(stages) > 3),
        pytest.raises(progress.Cancelled),
    ):
        boresight.run(deck(f"{DIPOLE}; FR 0 5000 0 0 200 .01"))
    assert stages


@pytest.mark.filterwarnings("ignore")  # Dask warns of the worker that is killed
def test_a_cluster_gives_the_same_results_also_when_a_worker_is_killed():
    distributed = pytest.importorskip("distributed")
    model, frequencies, values = (
        deck(f"{DIPOLE}; FR 0 4 0 0 280 10"),
        np.linspace(250, 350, 300),
        np.linspace(0.2, 0.3, 200),
    )

    def search(executor=None):
        return optimise(
            model, {"h": (0.2, 0.3)}, [Goal("swr")], "global", evaluations=40, executor=executor
        ).best

    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "threads_per_worker": 1,
        "silence_logs": 50,
    }
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        executor_at(cluster.scheduler_address) as executor,
    ):
        assert boresight.report(boresight.run(model, executor=executor)) == boresight.report(
            boresight.run(model)
        )
        assert search(executor) == search()
        swept = Sweep(tuple(frequency_sweep(model.runs[0], frequencies, executor=executor)))
        points = parameter_sweep(model, "h", values, executor=executor)
        first = next(points)
        psutil.Process(next(iter(cluster.workers.values())).pid).kill()
        survived = Sweep((first, *points))
    assert swept.impedance_ohm() == pytest.approx(
        Sweep(tuple(frequency_sweep(model.runs[0], frequencies))).impedance_ohm()
    )
    assert survived.impedance_ohm() == pytest.approx(
        Sweep(tuple(parameter_sweep(model, "h", values))).impedance_ohm()
    )


def test_a_goal_over_a_band_scores_as_its_frequencies_do_alone():
    model, goal = deck(DIPOLE), Goal.parse("swr,mhz=280:310:31")
    assert goal.frequencies_mhz == pytest.approx(range(280, 311))
    best = optimise(model, {"h": (0.2, 0.3)}, [goal], evaluations=5).best
    winner = Design.of(model).deck(best.values)
    alone = [goal.cost(goal.value(solve(winner.run_at(mhz)), 50)) for mhz in goal.frequencies_mhz]
    assert best.cost == pytest.approx(np.mean(alone), rel=1e-3)


@pytest.mark.parametrize("band", ["14:15", "14:15:1", "14:15:2.5", "14:x:3", "0:15:3", "14:nan:3"])
def test_a_goal_refuses_a_bad_band(band):
    with pytest.raises(boresight.DeckError, match="goal"):
        Goal.parse(f"swr,mhz=7/{band}")
