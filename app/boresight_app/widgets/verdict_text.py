"""A verdict in the words and colours that the strip and the Checks pane share."""

from boresight.results import SOLVER_TITLES
from boresight.verdict import Answer, Comparison, Status, Verdict
from boresight_app import wording
from boresight_app.plots import theme


def sentence(message: str) -> str:
    """Give one of the engine's messages a capital and a full stop."""
    return message and f"{message[0].upper()}{message[1:].rstrip('.')}."


def colour_of(verdict: Verdict) -> str:
    """Return the theme's colour for a verdict's status."""
    colours = theme.current()
    by_status = {Status.CHECKED: colours.good, Status.DOUBTFUL: colours.warning}
    return by_status.get(verdict.status, colours.faint)


def _figures(answer: Answer, source: int) -> str:
    """Write the received current, or else the impedance at this source and the gain."""
    if answer.received_a is not None:
        return wording.phasor(answer.received_a, "A", 4)
    figures = [f"{wording.ohms(z, 2)} Ω" for z in answer.impedances_ohm[source : source + 1]]
    if answer.gain_dbi is not None:
        figures.append(wording.decibels(answer.gain_dbi, "dBi"))
    return ", ".join(figures)


def answers(comparison: Comparison) -> list[tuple[str, str]]:
    """Return the solver's name and its figures, as text, for each of the two solves compared."""
    first, second = comparison.first, comparison.second
    again = " with more segments" if first.solver == second.solver else ""
    return [
        (SOLVER_TITLES[first.solver], _figures(first, comparison.source)),
        (SOLVER_TITLES[second.solver] + again, _figures(second, comparison.source)),
    ]


def where(comparison: Comparison) -> str:
    """Name the frequency of a comparison, and its source if the model has several."""
    frequency = f"{comparison.frequency_mhz:.7g} MHz"
    has_several_sources = len(comparison.first.impedances_ohm) > 1
    return f"{frequency}, source {comparison.source + 1}" if has_several_sources else frequency
