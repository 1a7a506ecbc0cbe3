"""Results as plain values for JSON. Complex numbers are [real, imaginary]."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from boresight.constants import Array
from boresight.fields.ground_wave import GroundWave
from boresight.fields.pattern import Pattern
from boresight.formats.reception import gain_unit, plane_wave, receiving_segment
from boresight.problems import Problem
from boresight.results import Results, RunResult
from boresight.solver.circuit import Port
from boresight.verdict import Answer, Comparison, Verdict

VERSION = 1


def pairs(values: Array | complex) -> list[Any]:
    """Return complex values as nested lists that end in [real, imaginary]."""
    array = np.asarray(values)
    return np.stack([array.real, array.imag], axis=-1).tolist()


def problems_as_json(problems: Iterable[Problem]) -> list[dict[str, Any]]:
    """Return the line, severity and message of each problem."""
    return [
        {"line": problem.line, "severity": problem.severity, "message": problem.message}
        for problem in problems
    ]


def results_as_json(results: Results, verdict: Verdict | None = None) -> dict[str, Any]:
    """Return what `boresight run --json` prints.

    With no `verdict` given it takes `results.verdict`, which can mean a second solve.
    """
    verification = verification_as_json(results, verdict or results.verdict)
    return {"version": VERSION, "runs": [_run(result) for result in results.runs]} | verification


def verification_as_json(results: Results, verdict: Verdict) -> dict[str, Any]:
    """Return a verdict, and the results' problems in its light."""
    return {
        "version": VERSION,
        "problems": problems_as_json(results.problems_given(verdict)),
        "verdict": {
            "status": verdict.status.value,
            "summary": verdict.summary,
            "power_balance": _finite_or_none(verdict.power_balance),
            "better_solver": verdict.better_solver,
            "comparison": verdict.comparison and _comparison(verdict.comparison),
        },
    }


def failure_as_json(problems: Iterable[Problem]) -> dict[str, Any]:
    """Return what is printed in place of the results of a deck that could not be solved."""
    return {"version": VERSION, "runs": [], "problems": problems_as_json(problems), "verdict": None}


def _finite_or_none(value: float | None) -> float | None:
    return float(value) if value is not None and np.isfinite(value) else None


def _comparison(comparison: Comparison) -> dict[str, Any]:
    return {
        "frequency_mhz": comparison.frequency_mhz,
        "first": _answer(comparison.first),
        "second": _answer(comparison.second),
        "difference": _finite_or_none(comparison.difference),
        "gain_difference_db": _finite_or_none(comparison.gain_difference_db),
    }


def _answer(answer: Answer) -> dict[str, Any]:
    return {
        "solver": answer.solver,
        "impedances_ohm": pairs(np.array(answer.impedances_ohm)),
        "gain_dbi": _finite_or_none(answer.gain_dbi),
        "received_a": None if answer.received_a is None else pairs(answer.received_a),
    }


def _port(port: Port) -> dict[str, Any]:
    return {
        "tag": port.tag,
        "segment": port.segment,
        "tag_segment": port.tag_segment,
        "name": port.name,
        "position_m": port.position_m,
        "voltage_v": pairs(port.voltage_v),
        "current_a": pairs(port.current_a),
        "impedance_ohm": pairs(port.impedance_ohm),
        "power_w": port.power_w,
    }


def _pattern(pattern: Pattern) -> dict[str, Any]:
    """Return a pattern as flat lists with an entry for each direction; theta changes fastest."""
    theta, phi = np.meshgrid(pattern.theta_deg, pattern.phi_deg)
    grids = {
        "theta_deg": theta,
        "phi_deg": phi,
        "total_dbi": pattern.total_dbi,
        "vertical_dbi": pattern.gain_db("vertical"),
        "horizontal_dbi": pattern.gain_db("horizontal"),
        "rhcp_dbic": pattern.rhcp_dbic,
        "lhcp_dbic": pattern.lhcp_dbic,
        "axial_ratio": pattern.axial_ratio,
        "tilt_deg": pattern.tilt_deg,
        "sense": pattern.sense,
    }
    return {
        **{name: values.ravel().tolist() for name, values in grids.items()},
        "e_theta": pairs(pattern.e_theta.ravel()),
        "e_phi": pairs(pattern.e_phi.ravel()),
        "range_m": pattern.request.range_m or None,
        "average_gain": pattern.average_gain if pattern.request.average else None,
    }


def _ground_wave(wave: GroundWave) -> dict[str, Any]:
    """Return a ground wave as flat lists with an entry for each point; height changes fastest."""
    height, phi = np.meshgrid(wave.request.height.values, wave.request.phi.values)
    fields = {"e_theta": wave.e_theta, "e_phi": wave.e_phi, "e_radial": wave.e_radial}
    return {
        "distance_m": wave.request.distance,
        "height_m": height.ravel().tolist(),
        "phi_deg": phi.ravel().tolist(),
        **{name: pairs(field.ravel()) for name, field in fields.items()},
    }


def _plane_wave(result: RunResult) -> dict[str, Any] | None:
    if not (wave := plane_wave(result.run)):
        return None
    return {
        "theta_deg": wave.theta,
        "phi_deg": wave.phi,
        "eta_deg": wave.eta,
        "axial_ratio": wave.axial_ratio,
    }


def _received(result: RunResult) -> dict[str, Any] | None:
    """Return the receiving segment and its current, or None unless a field is incident on wires."""
    if not result.run.incident or (index := receiving_segment(result)) is None:
        return None
    segments = result.run.setup.structure.segments
    return {
        "tag": int(segments.tag[index]),
        "segment": index + 1,
        "tag_segment": int(segments.number_in_tag[index]),
        "current_a": pairs(result.currents_a[index]),
    }


def _run(result: RunResult) -> dict[str, Any]:
    """Return one entry of "runs": the figures, currents and fields of one solution."""
    return {
        "frequency_mhz": result.frequency_mhz,
        "solver": result.solver,
        "plane_wave": _plane_wave(result),
        "received": _received(result),
        "gain_unit": gain_unit(result.run, in_ascii=True),
        "input_power_w": result.input_power_w,
        "structure_loss_w": result.structure_loss_w,
        "network_loss_w": result.network_loss_w,
        "sources": [_port(port) for port in result.sources],
        "network_ports": [_port(port) for port in result.network_ports],
        "parts": [
            {
                "kind": part.network.title,
                "line": part.network.line,
                "loss_w": part.loss_w,
                "sides": [_port(side) for side in part.sides],
            }
            for part in result.parts
        ],
        "currents_a": pairs(result.currents_a),
        "charges_c_per_m": pairs(result.charges_c_per_m) if result.run.listing.charges else [],
        "patch_currents_a_per_m": pairs(result.distribution.patch_currents),
        "couplings": [
            {
                "segments": [index + 1 for index in pair.segments],
                "gain_db": pair.gain_db,
                "load_ohm": pairs(pair.load_ohm),
                "input_ohm": pairs(pair.input_ohm),
            }
            for pair in result.couplings
        ],
        "patterns": [_pattern(pattern) for pattern in result.patterns],
        "ground_waves": [_ground_wave(wave) for wave in result.ground_waves],
        "near_fields": [
            {"unit": near.unit, "points_m": near.points.tolist(), "field": pairs(near.vectors)}
            for near in result.near_fields
        ],
    }
