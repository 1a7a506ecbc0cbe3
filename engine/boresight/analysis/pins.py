"""Results kept for comparison, and their file.

A pin holds currents, so it gives any cut or ground wave that the result it is laid over has.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from boresight.analysis.figures import Beam, beam_if_any
from boresight.analysis.sweeps import Point, Sweep
from boresight.array_layouts import CONSTANT, COSINE, HALF_LENGTH, RADIUS, SINE
from boresight.constants import Array
from boresight.deck.deck import parse
from boresight.fields.currents import Currents
from boresight.fields.elements import Elements
from boresight.formats import archive
from boresight.formats.greens import ground_from
from boresight.formats.json_results import pairs
from boresight.geometry.structure import Segments, Structure
from boresight.model.ground import Medium
from boresight.model.requests import PatternRequest, Steps
from boresight.model.run import Run, Setup
from boresight.model.sources import CurrentElement, PlaneWave
from boresight.results import RunResult
from boresight.solver.circuit import Port
from boresight.solver.system import Distribution
from boresight.solver_names import GALERKIN

SUFFIX = ".bpin"
VERSION = 1
_KIND = "Boresight pin file"


@dataclass(frozen=True, eq=False)
class Pin:
    """A named result that is kept for comparison, with its sweep and its peak if it has them."""

    name: str
    result: RunResult
    sweep: Sweep | None = None
    text: str = ""  # of the deck
    beam: Beam | None = None


def _described(pin: Pin) -> dict[str, Any]:
    result, currents = pin.result, pin.result.distribution.currents
    return {
        "name": pin.name,
        "deck": pin.text,
        "solver": result.solver,
        "frequency_mhz": result.frequency_mhz,
        "power_w": result.reference_power_w,
        "losses_w": [result.structure_loss_w, result.network_loss_w],
        "ground": asdict(currents.ground),
        "pattern_ground": asdict(result.run.pattern_ground),
        "medium": asdict(currents.medium),
        "wavenumbers": [currents.elements.q, currents.elements.k],
        "sources": [
            [s.tag, s.segment, s.tag_segment, *pairs(np.array([s.voltage_v, s.current_a]))]
            for s in result.sources
        ],
        "incident": _described_field(result.run.incident),
        "sweep": pin.sweep
        and [
            [p.at, pairs(np.array(p.impedances)), p.gain_dbi, p.front_to_back_db]
            for p in pin.sweep.points
        ],
    }


def _described_field(incident: PlaneWave | CurrentElement | None) -> dict[str, Any] | None:
    if incident is None:
        return None
    kind = "plane wave" if isinstance(incident, PlaneWave) else "current element"
    return {"kind": kind, **asdict(incident)}


def _incident_field(saved: dict[str, Any]) -> PlaneWave | CurrentElement | None:
    """Return what lit a pinned model. Older files do not record it, but they hold the deck."""
    if saved["sources"]:
        return None
    if given := saved.get("incident"):
        if given["kind"] == "plane wave":
            return PlaneWave(
                given["theta"], given["phi"], given["eta"], given["axial_ratio"], given["line"]
            )
        x, y, z = map(float, given["position"])
        return CurrentElement(
            (x, y, z), given["elevation"], given["azimuth"], given["moment"], given["line"]
        )
    lit = (run.incident for run in parse(str(saved["deck"])).runs if run.incident)
    return next(lit, PlaneWave(0, 0, 0, 0))


def write_pins(path: Path | str, pins: Sequence[Pin]) -> None:
    """Write pins to a file, whole or not at all."""
    arrays: dict[str, Array] = {}
    for i, pin in enumerate(pins):
        elements = pin.result.distribution.currents.elements
        arrays |= {f"lines_{i}": elements.lines, f"currents_{i}": elements.coefficients}
    archive.write(path, _KIND, VERSION, {"pins": [_described(pin) for pin in pins]}, arrays)


def read_pins(path: Path | str) -> list[Pin]:
    """Return the pins in a file, or raise `DeckError` if it is damaged or too new."""
    with archive.reading(path, _KIND, VERSION) as (header, arrays):
        return [
            _pin(saved, arrays[f"lines_{i}"], arrays[f"currents_{i}"])
            for i, saved in enumerate(header["pins"])
        ]


def _pin(saved: dict[str, Any], lines: Array, coefficients: Array) -> Pin:
    lines = np.ascontiguousarray(lines, float).reshape(-1, 8)
    coefficients = np.ascontiguousarray(coefficients, complex).reshape(len(lines), 3)
    q, k = map(float, saved["wavenumbers"])
    half_lengths = lines[:, HALF_LENGTH]
    positive = np.array([q, k, saved["frequency_mhz"], saved["power_w"], len(lines)], float)
    finite = all(np.isfinite(values).all() for values in (lines, coefficients, positive))
    if not (
        finite
        and (positive > 0).all()
        and (half_lengths >= 0).all()
        and k * half_lengths.max() < 1e6
    ):
        raise ValueError
    elements, count = Elements(lines, coefficients, q, k), len(lines)
    start, end = np.split(elements.ends, 2)
    wires = Segments(start, end, lines[:, RADIUS], np.zeros(count, int), np.zeros(count, int))
    ground, medium = ground_from(saved["ground"]), Medium(**saved["medium"])
    setup = Setup(Structure(wires), float(saved["frequency_mhz"]), ground, medium=medium)
    request = PatternRequest(Steps(0, 0, 1), Steps(0, 0, 1), ground_from(saved["pattern_ground"]))
    currents = Currents(elements, setup.k, ground, medium, exact=saved["solver"] == GALERKIN)
    in_wires, in_networks = map(float, saved["losses_w"])
    centres, slopes = coefficients[:, CONSTANT] + coefficients[:, COSINE], q * coefficients[:, SINE]
    distribution = Distribution(currents, centres, slopes, np.zeros((0, 3), complex), in_wires)
    sources = tuple(
        Port(int(t), int(s), int(n), complex(*v), complex(*i)) for t, s, n, v, i in saved["sources"]
    )
    run, power = (
        Run(setup, incident=_incident_field(saved), requests=(request,)),
        float(saved["power_w"]),
    )
    result = RunResult(
        run, str(saved["solver"]), "", distribution, sources, (), (), power, in_networks, ()
    )
    points = tuple(
        Point(float(at), tuple(complex(*z) for z in ohms), float(gain), float(ratio))
        for at, ohms, gain, ratio in saved["sweep"] or ()
    )
    sweep = Sweep(points) if points else None
    return Pin(str(saved["name"]), result, sweep, str(saved["deck"]), beam_if_any(result))
