"""The shape of the current on a piece, and the local integrals of it.

On a piece that spans 2 h radians of the basis wavenumber, with x running from 0 to 1 along it, the
current that is 1 at one end and 0 at the other is

    f0 = sin(2 h (1 - x)) / sin(2 h)        f1 = sin(2 h x) / sin(2 h)

Arrays have a last axis for these two. A tent is the two such shapes that meet at a node. See J. H.
Richmond, "Radiation and Scattering by Thin-Wire Structures in the Complex Frequency Domain", 1974.
"""

import numpy as np

from boresight.constants import Array
from boresight.solver.galerkin.mesh import Mesh

GAUSS_PLACES, GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)
GAUSS_PLACES, GAUSS_WEIGHTS = (GAUSS_PLACES + 1) / 2, GAUSS_WEIGHTS / 2  # on (0, 1)

_ROUND_OFF = 1e-9  # of a segment


class Tents:
    """The tents of a mesh at one wavenumber, in radians a metre."""

    def __init__(self, mesh: Mesh, wavenumber: float) -> None:
        self._mesh, self._wavenumber = mesh, wavenumber
        self._radians = wavenumber * mesh.pieces.length[:, None]  # 2 h
        self._sine = np.sin(self._radians)

    def _phases(self, x: Array | float) -> Array:
        """Return the angles (pieces, 2) of the two sines: 2 h (1 - x) and 2 h x."""
        return self._radians * np.stack([1 - np.asarray(x), x], axis=-1)

    def values(self, x: Array | float) -> Array:
        """Return f (pieces, 2) at x on each piece."""
        return np.sin(self._phases(x)) / self._sine

    def slopes(self, x: Array | float) -> Array:
        """Return the slope of f (pieces, 2) at x on each piece, in 1/m."""
        return np.cos(self._phases(x)) * (self._wavenumber / self._sine) * [-1, 1]

    def overlaps(self, slopes: bool = False) -> Array:
        """Return the integrals (pieces, 2, 2) of f f, or of their slopes, along each piece."""
        shape = self.slopes if slopes else self.values
        samples = np.array([shape(x) for x in GAUSS_PLACES])
        products = np.einsum("g,gpi,gpj->pij", GAUSS_WEIGHTS, samples, samples)
        return products * self._mesh.pieces.length[:, None, None]

    def gap_means(self, shares: Array) -> Array:
        """Return each end's weight (pieces, 2) in the mean current through its segment's gap.

        The gaps take `shares` of their segments, about the centres.
        """
        low, high = self._mesh.bounds.T
        share = shares[self._mesh.owner]
        # The gap covers each piece from x = first to x = last, which are equal if it misses it.
        first = np.clip((0.5 - 0.5 * share - low) / (high - low), 0, 1)
        last = np.clip((0.5 + 0.5 * share - low) / (high - low), 0, 1)
        # The mean of a sinusoid is its middle value times a sinc.
        sinc = np.sinc(self._radians[:, 0] * (last - first) / (2 * np.pi))
        weight = sinc * (last - first) * (high - low) / share
        return self.values((first + last) / 2) * weight[:, None]

    def centres(self, slopes: bool = False) -> Array:
        """Return each end's weight (pieces, 2) in its segment's central current or slope."""
        mesh = self._mesh
        low, high = mesh.bounds.T
        holds_centre = (low < 0.5 + _ROUND_OFF) & (high > 0.5 - _ROUND_OFF)
        # Where the centre is a node, the two pieces that meet there count half each.
        share = holds_centre / np.bincount(mesh.owner, holds_centre)[mesh.owner]
        x = np.clip((0.5 - low) / (high - low), 0, 1)
        shape = self.slopes if slopes else self.values
        return shape(x) * share[:, None]

    def coefficients(self, end_currents: Array) -> Array:
        """Return A, B and C (pieces, 3) of `Elements` for the currents at the ends (pieces, 2)."""
        at_start, at_end = end_currents.T
        h = self._radians[:, 0] / 2
        sine = (at_end - at_start) / (2 * np.sin(h))
        cosine = (at_end + at_start) / (2 * np.cos(h))
        return np.column_stack([np.zeros(len(h)), sine, cosine])
