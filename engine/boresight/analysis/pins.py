"""Results kept for comparison, and their file.

A pin holds the solved currents and not a pattern. It can therefore give whichever cut or ground
wave is being shown for the result that it is compared with.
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
_MOST_RADIANS = 1e6  # in half of a wire; a file that gives more is taken to be damaged


@dataclass(frozen=True, eq=False)
class Pin:
    """A named result that is kept for comparison, with its sweep and its peak if it has them."""

    name: str
    result: RunResult
    sweep: Sweep | None = None
    text: str = ""  # of the deck
    beam: Beam | None = None


def _pin_as_json(pin: Pin) -> dict[str, Any]:
    """Return a pin's entry in the file's header, which has all but its wires and their currents."""
    result = pin.result
    currents = result.distribution.currents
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
        "sources": [_source_as_json(source) for source in result.sources],
        "incident": _incident_as_json(result.run.incident),
        "sweep": [_point_as_json(point) for point in pin.sweep.points] if pin.sweep else None,
    }


def _source_as_json(source: Port) -> list[Any]:
    volts, amperes = pairs(np.array([source.voltage_v, source.current_a]))
    return [source.tag, source.segment, source.tag_segment, volts, amperes]


def _read_source(saved: list[Any]) -> Port:
    tag, segment, tag_segment, volts, amperes = saved
    return Port(int(tag), int(segment), int(tag_segment), complex(*volts), complex(*amperes))


def _point_as_json(point: Point) -> list[Any]:
    return [point.at, pairs(np.array(point.impedances)), point.gain_dbi, point.front_to_back_db]


def _read_point(saved: list[Any]) -> Point:
    at, impedance_pairs, gain_dbi, front_to_back_db = saved
    impedances = tuple(complex(*pair) for pair in impedance_pairs)
    return Point(float(at), impedances, float(gain_dbi), float(front_to_back_db))


def _incident_as_json(incident: PlaneWave | CurrentElement | None) -> dict[str, Any] | None:
    if incident is None:
        return None
    kind = "plane wave" if isinstance(incident, PlaneWave) else "current element"
    return {"kind": kind, **asdict(incident)}


def _read_incident(saved: dict[str, Any]) -> PlaneWave | CurrentElement | None:
    """Return the field that was incident on a pinned model, or None if it has sources.

    Older files do not record the field, so it is then taken from the deck that they hold.
    """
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
    in_deck = (run.incident for run in parse(str(saved["deck"])).runs if run.incident)
    return next(in_deck, PlaneWave(0, 0, 0, 0))


def write_pins(path: Path | str, pins: Sequence[Pin]) -> None:
    """Write pins to a file, whole or not at all."""
    arrays: dict[str, Array] = {}
    for i, pin in enumerate(pins):
        elements = pin.result.distribution.currents.elements
        arrays |= {f"lines_{i}": elements.lines, f"currents_{i}": elements.coefficients}
    archive.write(path, _KIND, VERSION, {"pins": [_pin_as_json(pin) for pin in pins]}, arrays)


def read_pins(path: Path | str) -> list[Pin]:
    """Return the pins in a file, or raise `DeckError` if it is damaged or too new."""
    with archive.reading(path, _KIND, VERSION) as (header, arrays):
        return [
            _read_pin(saved, arrays[f"lines_{i}"], arrays[f"currents_{i}"])
            for i, saved in enumerate(header["pins"])
        ]


def _read_pin(saved: dict[str, Any], lines: Array, coefficients: Array) -> Pin:
    """Rebuild a pin from its entry in the header and its two arrays (see `array_layouts`)."""
    result = _read_result(saved, _read_elements(saved, lines, coefficients))
    points = tuple(map(_read_point, saved["sweep"] or ()))
    sweep = Sweep(points) if points else None
    return Pin(str(saved["name"]), result, sweep, str(saved["deck"]), beam_if_any(result))


def _read_elements(saved: dict[str, Any], lines: Array, coefficients: Array) -> Elements:
    """Return a pin's wires and their currents, or raise `ValueError` if its numbers are absurd."""
    lines = np.ascontiguousarray(lines, float).reshape(-1, 8)
    coefficients = np.ascontiguousarray(coefficients, complex).reshape(len(lines), 3)
    q, k = map(float, saved["wavenumbers"])
    must_be_positive = np.array([q, k, saved["frequency_mhz"], saved["power_w"], len(lines)], float)
    finite = all(np.isfinite(values).all() for values in (lines, coefficients, must_be_positive))
    if not (finite and (must_be_positive > 0).all()):
        raise ValueError
    half_lengths = lines[:, HALF_LENGTH]
    if not ((half_lengths >= 0).all() and k * half_lengths.max() < _MOST_RADIANS):
        raise ValueError
    return Elements(lines, coefficients, q, k)


def _read_result(saved: dict[str, Any], elements: Elements) -> RunResult:
    """Rebuild enough of a result to give its fields and its impedances.

    Each current element stands as a segment with no tag. Loads and networks are not saved.
    """
    start, end = np.split(elements.ends, 2)
    count = len(elements.lines)
    radius = elements.lines[:, RADIUS]
    wires = Segments(start, end, radius, tag=np.zeros(count, int), line=np.zeros(count, int))
    ground, medium = ground_from(saved["ground"]), Medium(**saved["medium"])
    setup = Setup(Structure(wires), float(saved["frequency_mhz"]), ground, medium=medium)
    # This request is there only to carry the pattern's ground, with any cliff.
    request = PatternRequest(Steps(0, 0, 1), Steps(0, 0, 1), ground_from(saved["pattern_ground"]))
    structure_loss_w, network_loss_w = map(float, saved["losses_w"])
    coefficients = elements.coefficients
    distribution = Distribution(
        Currents(elements, setup.k, ground, medium, exact=saved["solver"] == GALERKIN),
        segment_currents=coefficients[:, CONSTANT] + coefficients[:, COSINE],
        segment_slopes=elements.q * coefficients[:, SINE],
        patch_currents=np.zeros((0, 3), complex),
        load_loss=structure_loss_w,
    )
    return RunResult(
        Run(setup, incident=_read_incident(saved), requests=(request,)),
        solver=str(saved["solver"]),
        route="",
        distribution=distribution,
        sources=tuple(map(_read_source, saved["sources"])),
        network_ports=(),
        couplings=(),
        reference_power_w=float(saved["power_w"]),
        network_loss_w=network_loss_w,
        problems=(),
    )
