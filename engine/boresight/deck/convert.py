"""Any deck as plain NEC-2 cards that other programs can run.

The cards are written from the explicit runs, so they mean just what Boresight solved.
"""

import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from boresight.constants import Array
from boresight.deck import plain_geometry
from boresight.deck.controls import LOAD_TYPES
from boresight.deck.deck import Deck
from boresight.deck.nec5 import NEC5_COMMENT
from boresight.deck.plain_circuit import PlainCircuit, is_plain
from boresight.deck.plain_geometry import card
from boresight.model.ground import AIR, Cliff, Ground, GroundKind
from boresight.model.loads import Load, LoadKind
from boresight.model.requests import GroundWaveRequest, NearFieldRequest, Request, Steps
from boresight.model.run import Model, Run, Setup
from boresight.model.sources import CurrentElement, PlaneWave
from boresight.problems import fault

_GROUND_TYPES = {GroundKind.FREE: -1, GroundKind.FRESNEL: 0, GroundKind.SOMMERFELD: 2}


def plain_nec2(deck: Deck) -> str:
    """Return a deck's text in plain NEC-2 cards, or raise `DeckError` if they cannot express it."""
    deck.run_at()
    models = [model for model in deck.models if model.runs]  # a stored structure is written out
    parts = (part for model in models for part in _by_structure(model))
    return "\nNX\n".join("\n".join(_model(part)) for part in parts) + "\nEN\n"


def _by_structure(model: Model) -> Iterator[Model]:
    """Yield the model once for each set of wires that Leeson's correction gives across a sweep."""
    for structure, runs in groupby(model.runs, lambda run: run.setup.structure):
        yield replace(model, structure=structure, runs=tuple(runs))


def _model(model: Model) -> Iterator[str]:
    for comment in model.comments:
        comment = NEC5_COMMENT.sub("for NEC-5", comment)  # or else it would be read as NEC-5 again
        for line in textwrap.wrap(comment.encode("ascii", "replace").decode(), 76):
            yield f"CM {line}"
    yield "CE"
    yield from plain_geometry.cards(model.structure)
    groups = [list(group) for _, group in groupby(model.runs, _same_cards)]
    circuits = [PlainCircuit(runs[0]) for runs in groups]
    yield from plain_geometry.far_wires(model, max(circuit.far_wires for circuit in circuits))
    yield card("GE", int(model.runs[0].setup.earthed))
    written: dict[str, list[str]] = {"EK": ["EK -1"], "KH": [card("KH", 0, 0, 0, 0, 1.0)]}
    written |= {
        "GN": ["GN -1"],
        "LD": ["LD -1"],
        "NT": ["NT 0 -1"],
        "PT": ["PT -2"],
        "PQ": ["PQ -1"],
    }
    for runs, circuit in zip(groups, circuits, strict=True):
        for name, cards in _conditions(runs[0], circuit).items():
            if cards != written.get(name):
                yield from cards
            written[name] = cards
        yield from _execution(runs, circuit)


def _same_cards(run: Run) -> tuple[int, float]:
    """Return a key that a sweep's runs share, unless a part needs new values at each frequency."""
    plain = all(map(is_plain, run.networks)) and all(map(_is_plain_load, run.setup.loads))
    return run.line, 0.0 if plain else run.frequency_mhz


def _is_plain_load(load: Load) -> bool:
    """Return whether the same cards say what the load is at every frequency."""
    if load.kind == LoadKind.SHEATH:
        return not load.values[1]
    return load.kind in LOAD_TYPES and (load.end is None or load.kind == LoadKind.IMPEDANCE)


def _conditions(run: Run, circuit: PlainCircuit) -> dict[str, list[str]]:
    """Return the cards that stay in force until they are replaced, such as GN and LD, by kind."""
    setup, listing = run.setup, run.listing
    if setup.buried or setup.medium != AIR:
        segments = setup.structure.segments
        in_soil = segments.below_ground | setup.lying_on_soil
        line = int(segments.line[in_soil][0]) if setup.buried else run.line
        raise fault(line, "NEC-2 has no cards for buried wires or UM, and would solve them wrongly")
    if isinstance(run.incident, PlaneWave) and setup.ground.kind == GroundKind.MININEC:
        raise fault(run.incident.line, "NEC-2 has no plane wave over MININEC ground; use GN 2")
    loads = [line for load in circuit.loads for line in _load(load, setup)]
    return {
        "EK": ["EK 0" if setup.extended_kernel else "EK -1"],
        "KH": [card("KH", 0, 0, 0, 0, setup.lumped_beyond)],
        "GN": [_ground(setup.ground)],
        "LD": [*loads, *circuit.opening_cards()] or ["LD -1"],
        "NT": circuit.networks or ["NT 0 -1"],
        "PT": [_listed("PT", listing.current_style, listing.current_segments)],
        "PQ": [_listed("PQ", listing.charges - 1, listing.charge_segments)],
    }


def _listed(name: str, style: int, chosen: Array | None) -> str:
    return (
        card(name, style)
        if chosen is None
        else card(name, style, 0, int(chosen[0]) + 1, int(chosen[-1]) + 1)
    )


def _ground(ground: Ground) -> str:
    kind, soil, screen = _GROUND_TYPES.get(ground.kind, 1), ground.soil, ground.screen
    if not ground.is_soil:
        return card("GN", kind)
    radials, sizes = (screen.radials, (screen.radius, screen.wire_radius)) if screen else (0, ())
    return card("GN", kind, radials, 0, 0, soil.permittivity, soil.conductivity, *sizes)


def _load(load: Load, setup: Setup) -> Iterator[str]:
    """Yield a load's LD cards. One that NEC-2 lacks becomes its impedance at this frequency."""
    segments, kind = setup.structure.segments, load.kind
    values = np.tile(load.values, (len(load.segments), 1))
    if kind in (LoadKind.INSULATION, LoadKind.SHEATH):
        ohms = load.impedance(segments, setup.k) / segments.length[load.segments]
        henries = ohms.imag / (2e6 * np.pi * setup.frequency_mhz)
        kind, values = LoadKind.SERIES_PER_METRE, np.column_stack([ohms.real, henries, 0 * henries])
    elif kind not in LOAD_TYPES:
        lumped = complex(load.impedance(segments, setup.k))
        kind, values = LoadKind.IMPEDANCE, np.tile([lumped.real, lumped.imag], (len(values), 1))
    same = (np.diff(load.segments) == 1) & np.isclose(values[1:], values[:-1], 1e-9, 0).all(axis=1)
    for span in np.split(np.arange(len(values)), np.flatnonzero(~same) + 1) if len(values) else ():
        first, last = (load.segments[span[[0, -1]]] + 1).tolist()
        yield card("LD", LOAD_TYPES[kind], 0, first, last, *values[span[0]])


def _steps(values: Iterable[float]) -> Steps:
    distinct = list(dict.fromkeys(values))
    return Steps(
        distinct[0], (distinct[-1] - distinct[0]) / max(len(distinct) - 1, 1), len(distinct)
    )


def _incident_fields(runs: list[Run]) -> Iterator[str]:
    run = runs[0]
    if isinstance(e := run.incident, CurrentElement):
        yield card("EX", 4, 0, 0, 0, *e.position, e.elevation, e.azimuth, e.moment)
    if waves := [r.incident for r in runs if isinstance(r.incident, PlaneWave)]:
        theta, phi = _steps(w.theta for w in waves), _steps(w.phi for w in waves)
        ratio = waves[0].axial_ratio
        angles = (theta.first, phi.first, waves[0].eta, theta.step, phi.step)
        yield card(
            "EX", 1 + (ratio > 0) + 2 * (ratio < 0), theta.count, phi.count, 0, *angles, abs(ratio)
        )


def _execution(runs: list[Run], circuit: PlainCircuit) -> Iterator[str]:
    """Yield the FR, EX and request cards that carry out these runs.

    In NEC-2 only one request follows a sweep, so with more, each frequency is written out.
    """
    mhz = _steps(run.frequency_mhz for run in runs)
    wanted = list(dict.fromkeys(run.frequency_mhz for run in runs))
    requests = runs[0].requests
    simple = len(requests) < 2 and not any(isinstance(r, NearFieldRequest) for r in requests)
    if len(wanted) > 1 and not (simple and np.allclose(mhz.values, wanted, 1e-9, 0)):
        for _, group in groupby(runs, lambda run: run.frequency_mhz):
            yield from _execution(list(group), circuit)
        return
    yield card("FR", 0, mhz.count, 0, 0, mhz.first, mhz.step)
    yield from circuit.sources
    yield from _incident_fields(runs)
    for i in range(0, len(circuit.coupled), 2):
        yield card("CP", *(number for address in circuit.coupled[i : i + 2] for number in address))
    if not requests:
        yield "XQ"
    for request in runs[-1].requests:
        yield from _request(request, runs[0].setup.ground)


def _request(request: Request, ground: Ground) -> Iterator[str]:
    """Yield the RP, NE or NH cards of a request, after a GD card if it needs one."""
    if isinstance(request, NearFieldRequest):
        name, axes = "NH" if request.magnetic else "NE", request.axes
        if request.along_line:
            yield from (card(name, 0, 1, 1, 1, *point) for point in request.points)
        else:
            grid = (*(a.count for a in axes), *(a.first for a in axes), *(a.step for a in axes))
            yield card(name, int(request.spherical), *grid)
        return
    phi = request.phi
    if isinstance(request, GroundWaveRequest):
        if ground.kind == GroundKind.MININEC:
            raise fault(request.line, "NEC-2 has no ground wave over MININEC ground; use GN 2")
        z = request.height
        yield card(
            "RP", 1, z.count, phi.count, 0, z.first, phi.first, z.step, phi.step, request.distance
        )
        return
    ground, theta = request.ground or ground, request.theta
    if ground.kind == GroundKind.MININEC:
        if ground.cliff:
            raise fault(request.line, "NEC-2 has no cliff beside MININEC ground; use GN 2")
        ground = replace(ground, cliff=Cliff(ground.soil, 0.0, 0.0, True))
    screened = bool(ground.screen and ground.screen.in_pattern)
    # RP's mode is 2 or 3 for a straight or circular cliff, 4 for a screen, and 5 or 6 for both.
    mode = 4 * screened
    if cliff := ground.cliff:
        mode = 2 + cliff.circular + 3 * screened
        soil = cliff.medium.permittivity, cliff.medium.conductivity
        yield card("GD", 0, 0, 0, 0, *soil, cliff.distance, cliff.drop)
    average = request.average + (not request.listed)
    xnda = (
        1000 * (not request.major_minor)
        + 100 * request.normalise
        + 10 * request.directive
        + average
    )
    angles = (theta.first, phi.first, theta.step, phi.step)
    yield card(
        "RP", mode, theta.count, phi.count, xnda, *angles, request.range_m, request.normal_db
    )
