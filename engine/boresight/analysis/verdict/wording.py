"""The sentences of a verdict."""

import math

from boresight.analysis.verdict.causes import Cause
from boresight.solver_names import SOLVER_TITLES
from boresight.verdict import Answer, Comparison


def _impedance_text(z: complex) -> str:
    """Write an impedance as "R + jX ohm", with as many digits as its size deserves."""

    def part(ohms: float) -> str:
        if abs(ohms) >= 1000:
            return f"{ohms:,.0f}"
        if abs(z) >= 10 and abs(ohms) >= 1:
            return f"{ohms:.1f}"
        return f"{ohms:.3g}"

    return f"{part(z.real)} {'-' if z.imag < 0 else '+'} j{part(abs(z.imag))} ohm"


def _answer_text(answer: Answer, source: int) -> str:
    """Write one source's impedance, or else the received current, and then any peak gain."""
    if answer.received_a is not None:
        degrees = math.degrees(math.atan2(answer.received_a.imag, answer.received_a.real))
        scattered = "" if answer.gain_dbi is None else f" and {answer.gain_dbi:.2f} dB scattered"
        return f"{abs(answer.received_a):.3g} A at {degrees:.0f} degrees{scattered}"
    gain = "" if answer.gain_dbi is None else f" and {answer.gain_dbi:.2f} dBi"
    return _impedance_text(answer.impedances_ohm[source]) + gain


def _both_answers_text(comparison: Comparison, first_name: str, second_name: str) -> str:
    """Say what each of the two solves gives, calling them by these names."""
    source = comparison.source
    which = f", for source {source + 1}," if len(comparison.first.impedances_ohm) > 1 else ""
    if comparison.at_antenna:
        which = f"{which or ','} at the antenna's end of the feed,"
    return (
        f"at {comparison.frequency_mhz:g} MHz{which} {first_name} gives "
        f"{_answer_text(comparison.first, source)}, and {second_name} "
        f"{_answer_text(comparison.second, source)}"
    )


def disagreement(comparison: Comparison, cause: Cause) -> str:
    """Say that an answer differs from the second solve's, why, and what to do."""
    names = f"{SOLVER_TITLES[comparison.first.solver]}'s method", "Galerkin's"
    if comparison.first.solver == comparison.second.solver:
        names = "the model as given", "a truer one"
    opening = "this answer is off" if cause.blames_solver else "this answer is uncertain"
    because = "The likely cause is that " if cause.blames_solver else "The cause is that "
    answers = _both_answers_text(comparison, *names)
    return f"{opening}: {answers}. {because}{cause.reason}; {cause.remedy}"


def unsettled(comparison: Comparison) -> str:
    """Say that a Galerkin answer changes on a finer mesh."""
    answers = _both_answers_text(comparison, "the Galerkin solver", "a finer mesh")
    return (
        f"this answer has not settled: {answers}. "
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
    sample = comparisons[0]
    against = (
        "the Galerkin solver" if sample.first.solver != sample.second.solver else "a finer mesh"
    )
    what = "impedance" if sample.first.received_a is None else "current"
    percent = max(100 * comparison.difference for comparison in comparisons)
    within = f"{max(percent, 0.1):.1f}% in {what}"
    if sample.first.gain_dbi is not None:
        within += f" and {max(0.01, *(c.gain_difference_db for c in comparisons)):.2f} dB in gain"
    count = len({comparison.frequency_mhz for comparison in comparisons})
    where = f" at {count} frequencies" if count > 1 else ""
    shifted = any(_needed_frequency_shift(comparison) for comparison in comparisons)
    allowing = ", allowing a shift of 0.5% in frequency" if shifted else ""
    return f"checked against {against}{where}: the two agree within {within}{allowing}"


def _needed_frequency_shift(comparison: Comparison) -> bool:
    """Return whether the agreement was reached only by moving the second solve's frequency.

    If so, the two answers at the same frequency are further apart than `comparison.difference`.
    """
    first, second = (
        answer.impedances_ohm or (answer.received_a or 0j,)
        for answer in (comparison.first, comparison.second)
    )
    return any(
        abs(first_figure - second_figure) > 1.001 * comparison.difference * abs(second_figure)
        for first_figure, second_figure in zip(first, second, strict=True)
    )


def unchecked(reason: str, balance: float | None) -> str:
    """Say why there was no second solve, and give the power balance if it is known."""
    balanced = "" if balance is None else f"; its power balance is {balance:.0%}"
    return f"this answer is unchecked, since {reason}{balanced}"
