"""Finding the direction of a pattern's strongest lobe, however narrow it is.

A fringe is the least angle from one lobe to the next that the antenna's size allows. Angles are in
degrees, and arrays of power have the shape (phi, theta).
"""

import math
from typing import NamedTuple

import numpy as np

from boresight.analysis.cuts import apart, pattern_over, step_within, steps_between
from boresight.analysis.sampling import lowest_theta, radiating_size
from boresight.constants import Array
from boresight.fields.pattern import Pattern
from boresight.model.requests import Steps
from boresight.results import RunResult

_TIE = 1e-5  # samples whose powers differ by less than this share are equal
_EQUAL_LOBES = 2e-3  # the same for the tops of lobes, which are known no better than this
_MOST_DIRECTIONS = 1_000_000  # in the first grid
_MOST_LOBES = 6  # that are looked at closely
_COARSEST_STEP = 5  # degrees; `step_within` gives this for a pattern with only broad lobes


class _Direction(NamedTuple):
    power: float  # |E|^2
    theta: float
    phi: float


def peak_direction(result: RunResult) -> tuple[float, float]:
    """Return the theta and phi of the greatest total gain, in degrees.

    Among equal lobes it takes the nearest to the horizon, and then the nearest to +x. A grid puts
    about three samples on each fringe. Each lobe that could be the strongest, given how far the
    grid can miss its top, is then sampled closely.
    """
    size = radiating_size(result)
    thetas = steps_between(0, lowest_theta(result), step_within(size.theta_fringe_deg))
    phi_step = max(step_within(size.phi_fringe_deg), 360 * thetas.count / _MOST_DIRECTIONS)
    phis = steps_between(0, 360, phi_step)
    grid = pattern_over(result, thetas, phis)
    # A fringe goes as cos^2, and its top is at most half a step from a sample. So the best sample
    # of a lobe has at least `least_share` of the power at its top.
    steps_in_fringes = (thetas.step / size.theta_fringe_deg, phis.step / size.phi_fringe_deg)
    least_share = math.prod(
        math.cos(math.pi / 2 * min(step, 0.5)) ** 2 for step in steps_in_fringes
    )
    tops: list[_Direction] = []
    for lobe in _candidate_lobes(grid, least_share):
        if all(lobe.power >= least_share * top.power for top in tops):
            tops.append(_top_of(result, lobe, thetas.step, phis.step))
    best = _preferred_lobe(tops)
    if thetas.step < _COARSEST_STEP:
        # A high antenna has scores of lobes, one above another, which are too nearly equal for the
        # grid to rank. So the whole elevation cut through the best is scanned finely.
        fine_thetas = steps_between(
            0, lowest_theta(result), max(_fine_step(thetas.step) / 4, 0.001)
        )
        scan = pattern_over(result, fine_thetas, Steps(best.phi, 0, 1))
        lobe = _strongest(scan, _with_interpolated_tops(scan.field_squared()))
        if abs(lobe.theta - best.theta) > thetas.step:
            best = _preferred_lobe([best, _top_of(result, lobe, thetas.step, phis.step)])
    if best.theta in (0, 180):
        # On the z axis any phi would do, so take the one in which the lobe is widest.
        return best.theta, _strongest(grid.column(thetas.count // 2)).phi
    return best.theta, best.phi


def _preferred_lobe(tops: list[_Direction]) -> _Direction:
    """Return the strongest lobe, or of equal ones the nearest to the horizon and then to +x."""
    least = max(top.power for top in tops) * (1 - _EQUAL_LOBES)
    equals = (top for top in tops if top.power >= least)
    return min(equals, key=lambda top: (abs(top.theta - 90), float(apart(top.phi, 0))))


def _strongest(pattern: Pattern, power: Array | None = None) -> _Direction:
    """Return the direction of the greatest `power`, which is by default the pattern's own.

    Of equal ones it takes the nearest to the horizon, and then to +x.
    """
    power = pattern.field_squared() if power is None else power
    rows, columns = np.nonzero(power >= power.max() * (1 - _TIE))
    phi, theta = pattern.phi_deg[rows], pattern.theta_deg[columns]
    best = np.lexsort((apart(phi, 0), abs(theta - 90)))[0]
    return _Direction(float(power.max()), round(float(theta[best]), 9), round(float(phi[best]), 9))


def _candidate_lobes(grid: Pattern, least_share: float) -> list[_Direction]:
    """Return the grid's local maxima, strongest first, down to `least_share` of its greatest power.

    Lobes of equal power count as one.
    """
    power = grid.field_squared()
    raised = power * (1 + _TIE)  # so that a tie with a neighbour still counts as a top
    is_top = power >= least_share * power.max()
    is_top[:, 1:] &= raised[:, 1:] >= power[:, :-1]
    is_top[:, :-1] &= raised[:, :-1] >= power[:, 1:]
    is_top[1:] &= raised[1:] >= power[:-1]
    is_top[:-1] &= raised[:-1] >= power[1:]
    remaining = power * is_top
    lobes = [_strongest(grid, remaining)]
    while len(lobes) < _MOST_LOBES:
        remaining[remaining >= lobes[-1].power * (1 - _TIE)] = 0
        if not remaining.any():
            break
        lobes.append(_strongest(grid, remaining))
    return lobes


def _fine_step(grid_step: float) -> float:
    """Return the step at which to look for the top of a lobe that a grid has found."""
    if grid_step >= _COARSEST_STEP:
        return 1.0
    return 0.5 if grid_step >= 3 else grid_step / 8


def _top_of(result: RunResult, lobe: _Direction, theta_step: float, phi_step: float) -> _Direction:
    """Return the strongest direction within one grid step of `lobe`, with the power at its top."""
    low, high = max(lobe.theta - theta_step, 0), min(lobe.theta + theta_step, lowest_theta(result))
    thetas = steps_between(low, high, _fine_step(theta_step))
    phis = steps_between(lobe.phi - phi_step, lobe.phi + phi_step, _fine_step(phi_step))
    near = pattern_over(result, thetas, phis)
    power = near.field_squared()
    top = _strongest(near, power)
    if abs(top.power - lobe.power) <= _TIE * lobe.power:  # on a ridge, stay where the grid was
        top = lobe
    return top._replace(power=float(_with_interpolated_tops(power).max()))


def _with_interpolated_tops(power: Array) -> Array:
    """Return the powers with each maximum in theta raised to the top of its lobe.

    The top is that of the parabola through the sample and its two neighbours.
    """
    before, here, after = power[:, :-2], power[:, 1:-1], power[:, 2:]
    is_top = (here > before) & (here >= after)
    slope = (after - before)[is_top] / 2
    curvature = (2 * here - before - after)[is_top]
    raised = power.copy()
    raised[:, 1:-1][is_top] += slope**2 / (2 * curvature)
    return raised
