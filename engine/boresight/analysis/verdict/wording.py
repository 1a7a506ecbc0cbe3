"""The sentences of a verdict."""

import math

from boresight.analysis.verdict.causes import Cause
from boresight.solver_names import SOLVER_TITLES
from boresight.verdict import Answer, Comparison


def _ohms(z: complex) -> str:
    def part(x: float) -> str:
        return (
            f"{x:,.0f}"
            if abs(x) >= 1000
            else f"{x:.1f}"
            if abs(z) >= 10 and abs(x) >= 1
            else f"{x:.3g}"
        )

    return f"{part(z.real)} {'-' if z.imag < 0 else '+'} j{part(abs(z.imag))} ohm"


def _figures(answer: Answer, source: int) -> str:
    if answer.received_a is not None:
        degrees = math.degrees(math.atan2(answer.received_a.imag, answer.received_a.real))
        scattered = "" if answer.gain_dbi is None else f" and {answer.gain_dbi:.2f} dB scattered"
        return f"{abs(answer.received_a):.3g} A at {degrees:.0f} degrees{scattered}"
    gain = "" if answer.gain_dbi is None else f" and {answer.gain_dbi:.2f} dBi"
    return _ohms(answer.impedances_ohm[source]) + gain


def _both(comparison: Comparison, first_name: str, second_name: str) -> str:
    """Say what each of the two solves gives, calling them by these names."""
    source = comparison.source
    which = f", for source {source + 1}," if len(comparison.first.impedances_ohm) > 1 else ""
    if comparison.at_antenna:
        which = f"{which or ','} at the antenna's end of the feed,"
    return (
        f"at {comparison.frequency_mhz:g} MHz{which} {first_name} gives "
        f"{_figures(comparison.first, source)}, and {second_name} "
        f"{_figures(comparison.second, source)}"
    )


def off(comparison: Comparison, cause: Cause) -> str:
    """Say that an answer differs from the second solve's, why, and what to do."""
    names = f"{SOLVER_TITLES[comparison.first.solver]}'s method", "Galerkin's"
    if comparison.first.solver == comparison.second.solver:
        names = "the model as given", "a truer one"
    opening = "this answer is off" if cause.blames_solver else "this answer is uncertain"
    because = "The likely cause is that " if cause.blames_solver else "The cause is that "
    return f"{opening}: {_both(comparison, *names)}. {because}{cause.reason}; {cause.remedy}"


def unsettled(comparison: Comparison) -> str:
    """Say that a Galerkin answer changes on a finer mesh."""
    return (
        f"this answer has not settled: {_both(comparison, 'the Galerkin solver', 'a finer mesh')}. "
        "A sharply tuned antenna can do this, and so can wires that nearly touch; use more segments"
    )


def unbalanced(balance: float, frequency_mhz: float, remedy: str) -> str:
    """Say that the model does not conserve power, and by how much its gains are off."""
    error_db = 10 * math.log10(max(balance, 1e-30))
    return (
        f"this answer is off: at {frequency_mhz:g} MHz the model radiates and loses {balance:.0%} "
        f"of the power put in, so its gains are about {abs(error_db):.1f} dB too "
        f"{'high' if error_db > 0 else 'low'} and its resistances are wrong too; {remedy}"
    )


def agreement(comparisons: list[Comparison]) -> str:
    """Say how closely the second solves agree, at worst."""
    one = comparisons[0]
    against = "the Galerkin solver" if one.first.solver != one.second.solver else "a finer mesh"
    what = "impedance" if one.first.received_a is None else "current"
    percent = max(100 * comparison.difference for comparison in comparisons)
    within = f"{max(percent, 0.1):.1f}% in {what}"
    if one.first.gain_dbi is not None:
        within += f" and {max(0.01, *(c.gain_difference_db for c in comparisons)):.2f} dB in gain"
    count = len({comparison.frequency_mhz for comparison in comparisons})
    where = f" at {count} frequencies" if count > 1 else ""
    moved = any(_was_moved(comparison) for comparison in comparisons)
    allowing = ", allowing a shift of 0.5% in frequency" if moved else ""
    return f"checked against {against}{where}: the two agree within {within}{allowing}"


def _was_moved(comparison: Comparison) -> bool:
    """Return whether the agreement was reached only by moving the second solve's frequency."""
    first, second = (
        answer.impedances_ohm or (answer.received_a or 0j,)
        for answer in (comparison.first, comparison.second)
    )
    return any(
        abs(ours - theirs) > 1.001 * comparison.difference * abs(theirs)
        for ours, theirs in zip(first, second, strict=True)
    )


def unchecked(reason: str, balance: float | None) -> str:
    """Say why there was no second solve, and give the power balance if it is known."""
    balanced = "" if balance is None else f"; its power balance is {balance:.0%}"
    return f"this answer is unchecked, since {reason}{balanced}"
