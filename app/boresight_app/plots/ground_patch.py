"""The piece of ground that is drawn under a model."""

from dataclasses import dataclass

import numpy as np

from boresight.constants import Array
from boresight_app.plots.meshes import quads_of_grid
from boresight_app.plots.scales import round_step

_LARGEST_GAP = 0.42  # between the ground and the model, as a share of the model's size
_RINGS, _SPOKES = 6, 40  # of the mesh of the disc
_PIECES = 12  # into which each line of the grid is cut


@dataclass(frozen=True, eq=False)
class GroundPatch:
    """A disc that fades out, with a square grid on it. Lengths are in metres.

    Under a model that is high for its size, the disc is drawn closer than it is, so that both
    can be seen. The height is then marked with a break.
    """

    centre: Array  # (3,), where it is drawn
    radius: float

    @classmethod
    def under(cls, points: Array) -> "GroundPatch":
        """Make the patch of ground for a model whose points (n, 3) are in metres."""
        low, high = points.min(axis=0), points.max(axis=0)
        size = float(np.linalg.norm(high - low)) or 1.0
        # A gap only a little over the limit is not worth a break.
        gap = low[2]
        level = gap - _LARGEST_GAP * size if gap > 1.5 * _LARGEST_GAP * size else 0.0
        centre = np.array([*(low + high)[:2] / 2, level])
        reach = float(np.linalg.norm((points - centre)[:, :2], axis=1).max())
        return cls(centre, max(1.6 * reach, 0.7 * size))

    @property
    def raised(self) -> bool:
        """Whether the disc is drawn closer to the model than the ground really is."""
        return bool(self.centre[2])

    @property
    def grid_step(self) -> float:
        return round_step(self.radius / 4)

    def shadow_of(self, points: Array) -> Array:
        """Return points (..., 3) dropped straight onto the disc."""
        return points * [1, 1, 0] + [0, 0, self.centre[2]]

    def opacity(self, points: Array) -> Array:
        """Return the opacity at points (..., 3): 1 in the middle, falling to 0 at the rim."""
        share = np.linalg.norm((points - self.centre)[..., :2], axis=-1) / self.radius
        return np.clip(2.2 * (1 - share), 0, 1)

    def disc(self) -> tuple[Array, Array]:
        """Return the disc's points (n, 3), and its quadrilaterals as indices (m, 4)."""
        flat = np.linspace(0, 1, _RINGS)[:, None] * np.exp(2j * np.pi * np.linspace(0, 1, _SPOKES))
        points = self.centre + self.radius * np.stack([flat.real, flat.imag, 0 * flat.real], -1)
        return points.reshape(-1, 3), quads_of_grid(*flat.shape)

    def grid(self) -> Array:
        """Return the ends (n, 2, 3) of the grid's lines, in short pieces so that they can fade."""
        step, pieces = self.grid_step, []
        count = int(self.radius / step) + 1
        for across, along in ((0, 1), (1, 0)):
            lines = np.tile(self.centre, (2 * count + 1, _PIECES + 1, 1))
            first = round(self.centre[across] / step)
            lines[..., across] = step * (first + np.arange(-count, count + 1))[:, None]
            lines[..., along] += self.radius * np.linspace(-1, 1, _PIECES + 1)
            pieces.append(np.stack([lines[:, :-1], lines[:, 1:]], axis=2).reshape(-1, 2, 3))
        return np.concatenate(pieces)
