"""Finding the direction of a pattern's strongest lobe, however narrow it is."""

import math
from typing import NamedTuple

import numpy as np

from boresight.analysis.cuts import apart, pattern_over, span, step_within
from boresight.analysis.sampling import lowest_theta, radiating_size
from boresight.constants import Array
from boresight.fields.pattern import Pattern
from boresight.model.requests import Steps
from boresight.results import RunResult

_TIE = 1e-5  # of the peak's power
_EQUAL_LOBES = 2e-3  # of the peak's power; their tops are known no better
_MOST_DIRECTIONS = 1_000_000  # in the first grid
_MOST_LOBES = 6  # that are looked at closely


class _Sample(NamedTuple):
    power: float  # |E|^2
    theta: float
    phi: float


def peak_direction(result: RunResult) -> tuple[float, float]:
    """Return the theta and phi of the greatest total gain, in degrees.

    Among equal lobes it takes the nearest to the horizon, and then the nearest to +x. A grid puts
    about three samples on each fringe. Each lobe that could be the strongest, given how far the
    grid can miss its top, is then sampled closely.
    """
    size, lowest = radiating_size(result), lowest_theta(result)
    rows = span(0, lowest, step_within(size.theta_fringe_deg))
    phi_step = max(step_within(size.phi_fringe_deg), 360 * rows.count / _MOST_DIRECTIONS)
    columns = span(0, 360, phi_step)
    grid = pattern_over(result, rows, columns)
    # A fringe goes as cos^2, and its top is at most half a step from a sample.
    misses = (rows.step / size.theta_fringe_deg, columns.step / size.phi_fringe_deg)
    least_share = math.prod(math.cos(math.pi / 2 * min(miss, 0.5)) ** 2 for miss in misses)
    tops: list[_Sample] = []
    for lobe in _lobes(grid, least_share):
        if all(lobe.power >= least_share * top.power for top in tops):
            tops.append(_top_of(result, lobe, rows.step, columns.step))
    best = _favourite(tops)
    if rows.step < 5:
        # A high antenna has scores of lobes, one above another, that differ by less than that.
        close_rows = span(0, lowest, max(_finer(rows.step) / 4, 0.001))
        scan = pattern_over(result, close_rows, Steps(best.phi, 0, 1))
        lobe = _strongest(scan, _with_true_tops(scan.field_squared()))
        if abs(lobe.theta - best.theta) > rows.step:
            best = _favourite([best, _top_of(result, lobe, rows.step, columns.step)])
    if best.theta in (0, 180):  # face the way in which the lobe is widest
        return best.theta, _strongest(grid.column(rows.count // 2)).phi
    return best.theta, best.phi


def _favourite(tops: list[_Sample]) -> _Sample:
    """Return the strongest lobe, or of equal ones the nearest to the horizon and then to +x."""
    least = max(top.power for top in tops) * (1 - _EQUAL_LOBES)
    equals = (top for top in tops if top.power >= least)
    return min(equals, key=lambda top: (abs(top.theta - 90), float(apart(top.phi, 0))))


def _strongest(pattern: Pattern, power: Array | None = None) -> _Sample:
    """Return the greatest of the (phi, theta) powers, which are by default the pattern's own."""
    power = pattern.field_squared() if power is None else power
    rows, columns = np.nonzero(power >= power.max() * (1 - _TIE))
    phi, theta = pattern.phi_deg[rows], pattern.theta_deg[columns]
    best = np.lexsort((apart(phi, 0), abs(theta - 90)))[0]
    return _Sample(float(power.max()), round(float(theta[best]), 9), round(float(phi[best]), 9))


def _lobes(grid: Pattern, least_share: float) -> list[_Sample]:
    """Return the strongest local maxima, down to that share of the first. Equal ones count once."""
    power = grid.field_squared()
    raised = power * (1 + _TIE)
    is_top = power >= least_share * power.max()
    is_top[:, 1:] &= raised[:, 1:] >= power[:, :-1]
    is_top[:, :-1] &= raised[:, :-1] >= power[:, 1:]
    is_top[1:] &= raised[1:] >= power[:-1]
    is_top[:-1] &= raised[:-1] >= power[1:]
    left = power * is_top
    lobes = [_strongest(grid, left)]
    while len(lobes) < _MOST_LOBES:
        left[left >= lobes[-1].power * (1 - _TIE)] = 0
        if not left.any():
            break
        lobes.append(_strongest(grid, left))
    return lobes


def _finer(step: float) -> float:
    return 1.0 if step >= 5 else 0.5 if step >= 3 else step / 8


def _top_of(result: RunResult, lobe: _Sample, theta_step: float, phi_step: float) -> _Sample:
    """Return the strongest direction within a grid step of that sample, with the lobe's power."""
    low, high = max(lobe.theta - theta_step, 0), min(lobe.theta + theta_step, lowest_theta(result))
    rows = span(low, high, _finer(theta_step))
    columns = span(lobe.phi - phi_step, lobe.phi + phi_step, _finer(phi_step))
    near = pattern_over(result, rows, columns)
    power = near.field_squared()
    top = _strongest(near, power)
    if abs(top.power - lobe.power) <= _TIE * lobe.power:  # on a ridge, stay where the grid was
        top = lobe
    return top._replace(power=float(_with_true_tops(power).max()))


def _with_true_tops(power: Array) -> Array:
    """Return the (phi, theta) powers with each maximum in theta raised to its parabola's top."""
    before, here, after = power[:, :-2], power[:, 1:-1], power[:, 2:]
    is_top = (here > before) & (here >= after)
    slope, curvature = (after - before)[is_top] / 2, (2 * here - before - after)[is_top]
    raised = power.copy()
    raised[:, 1:-1][is_top] += slope**2 / (2 * curvature)
    return raised
