"""The 3-D pane, which shows the whole pattern as a surface, and the commands for pattern files.

- `model.py` computes the pattern, or reads it from a file, and saves it. It has no widgets.
- `pane.py` shows it in `plots.surface_view`, with the chosen cut drawn on it.
"""

from functools import partial
from pathlib import Path

from boresight.formats.pattern_file import SUFFIX
from boresight_app.core.core import Core
from boresight_app.features.surface.model import STEPS, Surface
from boresight_app.features.surface.pane import SurfacePane
from boresight_app.widgets import dialogs
from boresight_app.widgets.controls import choices
from boresight_app.widgets.feature import Command, Dock, Feature, Place

_FILE_TYPES = f"Boresight patterns (*{SUFFIX})"


def _save(core: Core, surface: Surface) -> None:
    suggested = dialogs.suggested_path(core, SUFFIX)
    if path := dialogs.file_to_save("Save the pattern", suggested, _FILE_TYPES):
        surface.save_as(path)


def _open(core: Core, surface: Surface, path: Path | None = None) -> None:
    if path := path or dialogs.file_to_open("Open a pattern", dialogs.folder_of(core), _FILE_TYPES):
        with dialogs.explaining("The pattern cannot be opened"):
            surface.open(path)
            core.reveal("3-D")


def register(core: Core) -> Feature:
    """Add the 3-D pane, the choice of its step, and the commands for pattern files."""
    surface = Surface(core)
    pane = SurfacePane(core, surface)
    step_box = choices((f"{step}°" for step in STEPS), "Step of the 3-D pattern")
    step_box.activated.connect(lambda index: surface.set_step(STEPS[index]))
    surface.step_changed.connect(lambda: step_box.setCurrentIndex(STEPS.index(surface.step)))

    def step_command(step: int) -> Command:
        return Command(
            f"3-D in {step}° steps",
            partial(surface.set_step, step),
            "&Plot",
            rank=3,
            keys=f"Ctrl+{step}",
            checked=lambda: surface.step == step,
            one_of="3-D step",
            follows=surface.step_changed,
        )

    commands = [
        Command(
            "&3-D",
            pane.present,
            "&Plot",
            rank=2,
            keys="F8",
            tip="The whole pattern as a surface",
            toolbar=22,
        ),
        *map(step_command, STEPS),
        Command("Save pattern as…", partial(_save, core, surface), "&Plot", rank=20),
        Command("Open pattern…", partial(_open, core, surface), "&Plot", rank=21),
        Command("Close pattern", surface.close, "&Plot", rank=22),
    ]
    return Feature(
        [Dock("3-D", pane, Place.PLOTS)],
        commands,
        tools={23: step_box},
        openers={SUFFIX: partial(_open, core, surface)},
    )
