"""Every answer is checked: off ones get one warning with its cause, and sound ones none."""

import pytest

import boresight
from boresight.analysis.verdict import Status, balance, judging, verdict_of
from boresight.problems import ProblemKind
from boresight.solver.galerkin import division
from support import DIPOLE, SOIL, deck, said

AT_7, AT_14 = "FR 0 1 0 0 7.1", "FR 0 1 0 0 14.15"
FAN = (
    "GW 1 1 -.25 0 0 .25 0 0 .001; GW 2 20 .25 0 0 10.2 0 0 .001; GW 3 20 -.25 0 0 -10.2 0 0 .001; "
    "GW 4 10 .25 0 0 5.18 0 -.43 .001; GW 5 10 -.25 0 0 -5.18 0 -.43 .001; GE; EX 0 1 1"
)
TELESCOPE = (
    "GW 1 9 0 -1.2 0 0 1.2 0 .016; GW 2 7 0 1.2 0 0 3.2 0 .011; GW 3 7 0 -1.2 0 0 -3.2 0 .011; "
    f"GW 4 7 0 3.2 0 0 5.3 0 .006; GW 5 7 0 -3.2 0 0 -5.3 0 .006; GE; {AT_14}; EX 0 1 5"
)
LOW_DIPOLE = "GW 1 21 -10.2 0 {0} 10.2 0 {0} .001; GE; {1} 0 0 0 13 .005; " + f"{AT_7}; EX 0 1 11"
ON_SCREEN = "GW 1 20 0 0 0 0 0 10.1 .001; GE 1; GN 0 {} 0 0 13 .005 15 .001; " + f"{AT_7}; EX 0 1 1"
BOX = "SM 3 3 0 0 .1 .1 0 .1; SC 0 0 .1 .1 .1; SM 3 3 .1 0 0 .1 .1 0; SC 0 0 .1 .1 .1; " + (
    "SM 3 3 0 .1 0 0 .1 .1; SC 0 0 .1 .1 .1; GX 0 111"
)


def checked(cards, solver="auto"):
    results = boresight.run(deck(cards), solver)
    return results.verdict, [p for p in results.problems if p.severity == "warning"]


@pytest.mark.parametrize(
    "cards",
    [
        DIPOLE,
        f"{DIPOLE}; FR 0 11 0 0 280 4",
        LOW_DIPOLE.format(12, "GN 2"),
        f"GA 1 32 3.55 0 360 .001; GE; {AT_14}; EX 0 1 1",
        "GW 1 11 0 0 -.24 0 0 .24 .001; GE; EX 1 3 1 0 30 0 0 30",
        "GW 1 20 0 0 -.24 0 0 .24 .0001; GE; EX 5 1 11",
        f"GW 1 21 0 -10.2 20 0 10.2 20 .001; GE; GN 0 8 0 0 13 .005 2 .001; {AT_7}; EX 0 1 11",
        f"GW 1 8 0 0 -2 0 0 0 .002; GW 2 15 0 0 0 0 0 10 .002; GE; {SOIL}; {AT_7}; EX 0 2 1",
    ],
)
def test_a_sound_answer_is_said_to_be_checked(cards):
    verdict, warnings = checked(cards)
    assert (verdict.status, warnings) == (Status.CHECKED, [])
    assert "agree within" in verdict.summary
    assert [(p.severity, p.message) for p in verdict.problems] == [("note", verdict.summary)]


@pytest.mark.parametrize(
    ("cards", "lines", "cause"),
    [
        (f"{FAN}; {AT_7}", (2, 3, 4, 5), "sharp angle"),
        (TELESCOPE, (1, 2, 3), "radius steps"),
        (
            "GW 2 10 0 -5.15 0 0 -.055 0 .001; GW 1 1 0 -.055 0 0 .055 0 .001; "
            f"GW 3 10 0 .055 0 0 5.15 0 .001; GE; {AT_14}; EX 0 1 1",
            (2,),
            "differs in length",
        ),
        (
            "GW 1 41 -10.2 0 0 10.2 0 0 .001; GW 2 14 -5.05 0 .03 5.05 0 .03 .001; GE; "
            f"{AT_14}; EX 0 1 21",
            (1, 2),
            "not in line",
        ),
        (LOW_DIPOLE.format(2, "GN 0"), (3,), "use GN 2"),
        (LOW_DIPOLE.format(2, "GN 3"), (3,), "use GN 2"),
        (ON_SCREEN.format(4), (3,), "draw the radials"),
        (
            f"GW 1 21 0 0 -2 0 0 2 .0008; GE; LD 7 0 0 0 4 .004; {AT_7}; EX 0 1 11",
            (3,),
            "insulation",
        ),
    ],
)
def test_an_answer_that_is_off_gets_one_warning_on_the_line_of_its_cause(cards, lines, cause):
    verdict, (warning,) = checked(cards)
    assert (verdict.status, warning.kind) == (Status.DOUBTFUL, ProblemKind.VERDICT)
    assert warning.line in lines
    assert cause in warning.message
    for answer in (verdict.comparison.first, verdict.comparison.second):
        assert f"{answer.gain_dbi:.2f} dBi" in warning.message


def test_a_lossy_line_does_not_hide_an_antenna_that_is_off():
    line = TELESCOPE.replace("EX 0 1 5", "CL -1 1 1 5 75 300 .66 .03; EX 0 -1 1")
    verdict, (warning,) = checked(line)
    assert verdict.comparison.at_antenna
    assert "at the antenna's end" in warning.message


def test_the_second_answer_is_what_the_better_solver_gives():
    verdict, _ = checked(TELESCOPE)
    better = boresight.run(deck(TELESCOPE), verdict.better_solver)
    assert tuple(better.runs[0].impedance_ohm) == pytest.approx(
        verdict.comparison.second.impedances_ohm
    )
    assert better.verdict.status == Status.CHECKED


def test_a_gap_is_blamed_where_the_answer_depends_on_it():
    verdict, (warning,) = checked("GW 1 9 0 -10 0 0 10 0 .02; GE; FR 0 1 0 0 13.5; EX 0 1 5; EK")
    assert "length of its gap" in warning.message
    assert "is off" not in warning.message
    assert verdict.better_solver is None


def test_a_shift_of_half_a_per_cent_in_frequency_is_allowed():
    loop = f"GA 1 24 .5 0 360 .01; GE; LD 0 1 13 13 .05 0 46.5e-12; {AT_14}; EX 0 1 1"
    verdict, warnings = checked(loop)
    first, second = (
        a.impedances_ohm[0] for a in (verdict.comparison.first, verdict.comparison.second)
    )
    assert abs(first / second - 1) > 0.1
    assert (verdict.status, warnings) == (Status.CHECKED, [])
    assert "shift" in verdict.summary


def test_a_sweep_is_checked_at_its_ends():
    wire = "GW 1 7 0 -10.2 0 0 10.2 0 .001; GE; EX 0 1 4"
    assert checked(f"{wire}; FR 0 3 0 0 6.5 .3")[0].status == Status.CHECKED
    verdict, _ = checked(f"{wire}; FR 1 3 0 0 1.4 5")
    assert (verdict.status, verdict.comparison.frequency_mhz) == (Status.DOUBTFUL, 35)


def test_a_rule_of_thumb_becomes_a_note_but_a_slip_stays_a_warning():
    stubby = f"GW 1 151 0 -5.05 0 0 5.05 0 .0125; GE; {AT_14}; EX 0 1 76"
    assert "radii" in said(stubby, "warning")[0]
    assert [p.severity for p in boresight.run(deck(stubby)).problems] == ["note", "note"]
    missed = f"GW 2 1 0 0 .24 0 0 .25 .00001; GW 3 1 0 0 .2503 0 0 .26 .00001; {DIPOLE}"
    assert any("nearly meets" in warning.message for warning in checked(missed)[1])


@pytest.mark.parametrize(
    ("cards", "fault"),
    [
        (
            "SM 10 10 -.5 -.5 0 .5 -.5 0; SC 0 0 .5 .5 0; GW 1 11 0 -.235 .25 0 .235 .25 .001; GE; "
            "EX 0 1 6",
            "do not close",
        ),
        (f"GW 1 20 0 0 0 0 0 10.1 .001; GE 1; {SOIL}; {AT_7}; EX 0 1 1", "ends on real ground"),
        (
            f"{BOX}; {FAN.replace('GE;', 'GM 0 0 0 0 0 0 0 5 1; GE;')}; {AT_7}",
            "of the power put in",
        ),
    ],
)
def test_with_no_second_solve_other_checks_catch_the_fault(cards, fault):
    verdict, warnings = checked(cards)
    assert (verdict.status, verdict.comparison) == (Status.DOUBTFUL, None)
    assert any(fault in warning.message for warning in warnings)


def test_a_sound_model_with_patches_is_unchecked_and_balanced():
    verdict, warnings = checked(f"{BOX}; GW 1 11 .4 0 -.24 .4 0 .24 .001; GE; EX 0 1 6")
    assert (verdict.status, warnings) == (Status.UNCHECKED, [])
    assert verdict.power_balance == pytest.approx(1, abs=0.03)


def test_a_slow_check_is_left_to_the_thorough_one(monkeypatch):
    monkeypatch.setattr(judging, "BUDGET_SECONDS", 0.0)
    results = boresight.run(deck(TELESCOPE))
    assert results.verdict.status == Status.UNCHECKED
    assert "boresight verify" in results.verdict.summary
    assert verdict_of(results, thorough=True).status == Status.DOUBTFUL
    assert "of the power put in" in boresight.run(deck(f"{FAN}; {AT_7}")).verdict.summary


def test_the_balance_of_a_vast_model_is_left_to_the_thorough_check(monkeypatch):
    monkeypatch.setattr(judging, "BUDGET_SECONDS", 0.0)
    monkeypatch.setattr(balance, "_FEW_ELEMENTS", 0)
    results = boresight.run(deck(DIPOLE))
    assert (results.verdict.status, results.verdict.power_balance) == (Status.UNCHECKED, None)
    assert verdict_of(results, thorough=True).power_balance == pytest.approx(1, abs=0.01)


def test_running_alone_checks_nothing(monkeypatch):
    monkeypatch.setattr(judging, "_check", None)
    assert boresight.run(deck(DIPOLE)).unverified_problems == ()


def test_a_galerkin_answer_that_has_not_settled_is_warned_of(monkeypatch):
    monkeypatch.setattr(division, "_TIP_RADIANS", (0.4, 0.4))
    _, (warning,) = checked("GW 1 3 0 0 -.23 0 0 .23 .005; GE; EX 0 1 2", "galerkin")
    assert "has not settled" in warning.message


@pytest.mark.parametrize("solver", ["nec2", "galerkin"])
def test_errors_that_both_solvers_share_are_warned_of(solver):
    def line(spacing):
        ends = f"GW 1 1 0 0 0 0 0 {spacing} .01; GW 4 1 2.5 0 0 2.5 0 {spacing} .01"
        sides = f"GW 2 25 0 0 0 2.5 0 0 .01; GW 3 25 0 0 {spacing} 2.5 0 {spacing} .01"
        return checked(f"{ends}; {sides}; GE; FR 0 1 0 0 15; EX 0 1 1", solver)[1]

    assert any("14% too high" in warning.message for warning in line(0.03))
    assert not any("too high in impedance" in warning.message for warning in line(0.1))
    _, warnings = checked(f"GW 1 2 0 0 0 0 0 10.3 .001; GE 1; GN 1; {AT_7}; EX 0 1 1", solver)
    assert any("use more segments" in warning.message for warning in warnings)


@pytest.mark.parametrize(
    ("cards", "fault"),
    [
        (f"GW 1 9 0 0 1 0 0 1.5 .001; GE; {SOIL}; EX 1 5 1 0 0 0 0 90", "from below the ground"),
        ("GW 1 3 0 0 0 0 0 1.5 .001; GE; EX 0 1 2; FR 0 3 0 0 199.8 100", "half waves"),
    ],
)
def test_the_middle_of_a_sweep_is_refused_too(cards, fault):
    assert fault in said(cards)[0]
