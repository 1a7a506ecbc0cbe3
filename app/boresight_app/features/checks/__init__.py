"""The tests of whether a model can be trusted, and their commands in the Solve menu.

`core.checks` and `core.verifying` run the tests, and these panes only show what they find.

- `pane.py` is the Checks pane: the verdict, the average gain, the efficiency and a second opinion.
- `convergence.py` is the Convergence pane, which charts the results against the number of segments.
"""

from collections.abc import Callable
from functools import partial

from boresight_app.core.core import Core
from boresight_app.features.checks.convergence import ConvergencePane
from boresight_app.features.checks.pane import ChecksPane
from boresight_app.widgets.feature import Command, Dock, Feature, Place


def register(core: Core) -> Feature:
    """Add the Checks and Convergence panes, and the commands that run the tests."""
    checks, convergence = ChecksPane(core), ConvergencePane(core)
    verifying = core.verifying

    def test_command(text: str, act: Callable[[], object], keys: str, tip: str) -> Command:
        return Command(text, act, "&Solve", rank=10, keys=keys, tip=tip, toolbar=30)

    return Feature(
        [
            Dock("Checks", checks, Place.UNDER_MODEL),
            Dock("Convergence", convergence, Place.PLOTS, hidden=True),
        ],
        [
            test_command(
                "&AGT",
                partial(checks.run_check, "agt"),
                "F9",
                "The average gain test: can this model be trusted?",
            ),
            test_command(
                "Con&vergence", convergence.present, "Shift+F9", "Solve again with more segments"
            ),
            test_command(
                "&Efficiency",
                partial(checks.run_check, "efficiency"),
                "Ctrl+E",
                "Radiation efficiency, with all losses",
            ),
            test_command(
                "&Second opinion",
                partial(checks.run_check, "opinions"),
                "Ctrl+F9",
                "Solve by both methods",
            ),
            Command(
                "Check in &full",
                verifying.check_thoroughly,
                "&Solve",
                rank=11,
                keys="Ctrl+Shift+F9",
            ),
            Command(
                "Use &Galerkin for this deck",
                verifying.take_better_solver,
                "&Solve",
                rank=12,
                keys="Ctrl+G",
                enabled=lambda: bool(verifying.verdict and verifying.verdict.better_solver),
                follows=verifying.changed,
            ),
        ],
    )
