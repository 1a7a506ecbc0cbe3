"""The tests of a model: average gain, efficiency, a second opinion and convergence."""

from collections.abc import Callable
from functools import partial

from boresight_app.core.core import Core
from boresight_app.features.checks.convergence import ConvergencePane
from boresight_app.features.checks.pane import ChecksPane
from boresight_app.widgets.feature import ANY_FILE as ANY_FILE
from boresight_app.widgets.feature import (
    Command,
    Dock,
    Feature,
    Place,
)
from boresight_app.widgets.feature import ListMenu as ListMenu


def register(core: Core) -> Feature:
    """Add the Checks and Convergence panes, and the commands that run the tests."""
    checks, convergence = ChecksPane(core), ConvergencePane(core)
    verifying = core.verifying
    tests: list[tuple[str, Callable[[], object], str, str]] = [
        (
            "&AGT",
            partial(checks.run_check, "agt"),
            "F9",
            "The average gain test: can this model be trusted?",
        ),
        ("Con&vergence", convergence.present, "Shift+F9", "Solve again with more segments"),
        (
            "&Efficiency",
            partial(checks.run_check, "efficiency"),
            "Ctrl+E",
            "Radiation efficiency, with all losses",
        ),
        (
            "&Second opinion",
            partial(checks.run_check, "opinions"),
            "Ctrl+F9",
            "Solve by both methods",
        ),
    ]
    return Feature(
        [
            Dock("Checks", checks, Place.UNDER_MODEL),
            Dock("Convergence", convergence, Place.PLOTS, hidden=True),
        ],
        [
            *(
                Command(text, act, "&Solve", 10, keys, tip, toolbar=30)
                for text, act, keys, tip in tests
            ),
            Command("Check in &full", verifying.check_thoroughly, "&Solve", 11, "Ctrl+Shift+F9"),
            Command(
                "Use &Galerkin for this deck",
                verifying.take_better_solver,
                "&Solve",
                12,
                "Ctrl+G",
                enabled=lambda: bool(verifying.verdict and verifying.verdict.better_solver),
                follows=verifying.changed,
            ),
        ],
    )
