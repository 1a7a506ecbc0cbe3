"""Matrix entries between wires by NEC-2's method, which matches the field at segments' centres:

    Z_ij = -l_i t_i . E_j(c_i) + Z_load,i I_j(c_i)

Segment i has the length l in metres, the direction t and the centre c. E_j is the field of the
basis function I_j and of its image, for one ampere, so Z is in ohms. Beyond `lumped_beyond` metres
a segment acts as a current element. See Burke and Poggio, "Numerical Electromagnetics Code (NEC):
Method of Moments", 1981.
"""

import math
from typing import NamedTuple

import numpy as np

from boresight.array_layouts import (
    CENTRE_X,
    CONSTANT,
    COSINE,
    DIRECTION_X,
    HALF_LENGTH,
    RADIUS,
    SINE,
    centre_of,
    direction_of,
)
from boresight.compiled import inlined, kernel, subroutine
from boresight.constants import ETA, Array
from boresight.ground.fresnel import Mirror, specular
from boresight.numerics import phasor
from boresight.solver.collocation import segment_field
from boresight.solver.collocation.segment_field import Source, Three
from boresight.solver.lanes import LANES, read, scaled, write

Place = tuple[float, float, float, float, float, float]  # a segment's centre and direction


class Basis(NamedTuple):
    """The basis functions whose columns are wanted."""

    sources: Array  # the segments on which they lie
    first: Array  # as in `Topology`
    functions: Array  # of each entry
    columns: Array  # of each function in the output; -1 for none
    shapes: Array  # (entries, 3)


# Slots. Those of complex numbers are followed by one for the imaginary part.
_X, _Y, _Z, _RADIUS2, _ALONG, _RHO2, _AXIAL, _RADIAL = (LANES * n for n in range(8))
_TANGENT, _ACROSS = LANES * 8, LANES * 11  # three slots each
_WEIGHT, _ACROSS_WEIGHT, _INTEGRAL, _CONSTANT, _SINE, _COSINE = (
    LANES * n for n in range(14, 26, 2)
)
_SCALE = LANES * 26
_SIZE = LANES * 27
_TILE = 8  # sets of lanes that go through the sources together, so that writes are long runs
_CLOSE = 5.2  # half lengths, within which Hermite's rule errs by more than 1e-7


@inlined
def _add(lanes: Array, i: int, fields: Three, weight: complex) -> None:
    write(lanes, _CONSTANT + i, read(lanes, _CONSTANT + i) + fields[0] * weight)
    write(lanes, _SINE + i, read(lanes, _SINE + i) + fields[1] * weight)
    write(lanes, _COSINE + i, read(lanes, _COSINE + i) + fields[2] * weight)


@inlined
def _place(lanes: Array, i: int) -> tuple[float, float, float, float]:
    return lanes[_ALONG + i], lanes[_RHO2 + i], lanes[_AXIAL + i], lanes[_RADIAL + i]


@subroutine
def _locate(
    lanes: Array, line: Array, flip: float, close2: float, lumped2: float
) -> tuple[int, int]:
    """Put the observers in the source's frame; count those that are close, and those lumped."""
    (cx, cy, cz), (u, v, w) = centre_of(line), direction_of(line)
    close = lumped = 0
    for i in range(LANES):
        x, y, z = lanes[_X + i] - cx, lanes[_Y + i] - cy, flip * lanes[_Z + i] - cz
        tx, ty = lanes[_TANGENT + i], lanes[_TANGENT + LANES + i]
        tz = flip * lanes[_TANGENT + 2 * LANES + i]
        along = x * u + y * v + z * w
        x, y, z = x - along * u, y - along * v, z - along * w
        rho2 = x * x + y * y + z * z + lanes[_RADIUS2 + i]
        lanes[_ALONG + i], lanes[_RHO2 + i] = along, rho2
        lanes[_AXIAL + i] = tx * u + ty * v + tz * w
        lanes[_RADIAL + i] = (tx * x + ty * y + tz * z) / rho2
        close += rho2 + along * along < close2
        lumped += rho2 + along * along >= lumped2
    return close, lumped


@subroutine
def _add_segment(
    lanes: Array, line: Array, flip: float, source: Source, lumped2: float, extended: Array
) -> None:
    """Add the three fields of one segment, or of its image, times each lane's weight."""
    k, half, sine, _ = source
    close2 = (_CLOSE * half) ** 2 if k * half < 0.6 else 1e200
    close, lumped = _locate(lanes, line, flip, close2, lumped2)
    if lumped:
        moment = 2 * sine / k
        for i in range(LANES):
            along, rho2, axial, radial = _place(lanes, i)
            field = segment_field.current_element(k, along, rho2, axial, radial)
            field *= read(lanes, _WEIGHT + i) * (rho2 + along * along >= lumped2)
            write(lanes, _CONSTANT + i, read(lanes, _CONSTANT + i) + field * (2 * half))
            write(lanes, _COSINE + i, read(lanes, _COSINE + i) + field * moment)
    if lumped == LANES:
        return
    if len(extended):
        for i in range(LANES):
            along, rho2, axial, radial = _place(lanes, i)
            if rho2 + along * along < lumped2:
                ends = (extended[0], extended[1])
                fields = segment_field.tube(source, line[RADIUS], ends, along, rho2, axial, radial)
                _add(lanes, i, fields, read(lanes, _WEIGHT + i))
        return
    for i in range(LANES if close else 0):
        along, rho2 = lanes[_ALONG + i], lanes[_RHO2 + i]
        if rho2 + along * along < close2 * 1.000001:
            write(lanes, _INTEGRAL + i, segment_field.green_integral(k, half, along, rho2))
    for i in range(LANES):
        along, rho2, axial, radial = _place(lanes, i)
        squared, integral = rho2 + along * along, read(lanes, _INTEGRAL + i)
        known = (squared < close2) & (close > 0)
        fields = segment_field.filament(source, along, rho2, axial, radial, known, integral)
        _add(lanes, i, fields, read(lanes, _WEIGHT + i) * (squared < lumped2))


@inlined
def _swap_directions(lanes: Array) -> None:
    for i in range(3 * LANES):
        lanes[_TANGENT + i], lanes[_ACROSS + i] = lanes[_ACROSS + i], lanes[_TANGENT + i]


@subroutine
def _add_image(
    lanes: Array, line: Array, source: Source, lumped2: float, extended: Array, mirror: Mirror
) -> None:
    """Over soil, the field across the plane of incidence takes the other coefficient."""
    if mirror.impedance_ratio == 0:
        for i in range(LANES):
            write(lanes, _WEIGHT + i, -mirror.image_weight)
        _add_segment(lanes, line, -1.0, source, lumped2, extended)
        return
    cx, cy, cz = centre_of(line)
    for i in range(LANES):
        x, y, z = lanes[_X + i], lanes[_Y + i], lanes[_Z + i]
        vertical, horizontal, px, py = specular(mirror, x, y, z, cx, cy, cz)
        lanes[_ACROSS + i], lanes[_ACROSS + LANES + i] = px, py
        share = px * lanes[_TANGENT + i] + py * lanes[_TANGENT + LANES + i]
        write(lanes, _WEIGHT + i, -vertical)
        write(lanes, _ACROSS_WEIGHT + i, (vertical - horizontal) * share)
    _add_segment(lanes, line, -1.0, source, lumped2, extended)
    for i in range(LANES):
        write(lanes, _WEIGHT + i, read(lanes, _ACROSS_WEIGHT + i))
    _swap_directions(lanes)
    _add_segment(lanes, line, -1.0, source, lumped2, extended)
    _swap_directions(lanes)


@inlined
def _all_lumped(lanes: Array, line: Array, flip: float, lumped2: float) -> bool:
    """Tell whether every observer is lumped, and by more than rounding could undo."""
    (cx, cy, cz), count = centre_of(line), 0
    for i in range(LANES):
        x, y, z = lanes[_X + i] - cx, lanes[_Y + i] - cy, flip * lanes[_Z + i] - cz
        count += x * x + y * y + z * z > lumped2 * 1.000001
    return count == LANES


@inlined
def _distant_field(lanes: Array, i: int, place: Place, flip: float, k: float) -> complex:
    """Return `segment_field.current_element` times j and the lane's scale, in fewer steps."""
    cx, cy, cz, u, v, w = place
    x, y, z = lanes[_X + i] - cx, lanes[_Y + i] - cy, flip * lanes[_Z + i] - cz
    tx, ty = lanes[_TANGENT + i], lanes[_TANGENT + LANES + i]
    tz = flip * lanes[_TANGENT + 2 * LANES + i]
    distance = math.sqrt(x * x + y * y + z * z + lanes[_RADIUS2 + i])
    over, axial = 1 / distance, tx * u + ty * v + tz * w
    aim = (x * u + y * v + z * w) * (x * tx + y * ty + z * tz) * (over * over)
    induction = (axial - 3 * aim) * over
    size = complex(k * induction, k * k * (axial - aim) - induction * over)
    return phasor(-k * distance) * scaled(size, over * lanes[_SCALE + i])


@subroutine
def _find_distant(lanes: Array, line: Array, k: float, image_weight: complex) -> None:
    """Put the entries for a unit moment, and its image, in the slot of the constant current."""
    place = centre_of(line) + direction_of(line)
    for i in range(LANES):
        write(lanes, _CONSTANT + i, _distant_field(lanes, i, place, 1.0, k))
    for i in range(LANES if image_weight != 0 else 0):
        image = _distant_field(lanes, i, place, -1.0, k) * image_weight
        write(lanes, _CONSTANT + i, read(lanes, _CONSTANT + i) - image)


@subroutine
def _add_source(
    lanes: Array, line: Array, source: Source, lumped2: float, extended: Array, mirror: Mirror
) -> None:
    """Find the three fields of a segment and its image."""
    for i in range(6 * LANES):
        lanes[_CONSTANT + i] = 0.0
    for i in range(LANES):
        write(lanes, _WEIGHT + i, 1 + 0j)
    _add_segment(lanes, line, 1.0, source, lumped2, extended)
    if mirror.image_weight != 0:
        _add_image(lanes, line, source, lumped2, extended, mirror)


@kernel
def add_wires(
    lines: Array,
    rows: Array,
    span: tuple[int, int],
    basis: Basis,
    k: float,
    lumped_beyond: float,
    extended: Array,
    mirror: Mirror,
    loads: Array,
    out: Array,
) -> None:
    """Add direct and image fields and loads into `out` (columns, rows), for a span of `rows`.

    `extended` is (segments, 2) for the extended kernel, and (segments, 0) without it.
    """
    sources, first, functions, columns, shapes = basis
    tile, lumped2 = np.zeros((_TILE, _SIZE)), lumped_beyond**2
    for start in range(span[0], span[1], _TILE * LANES):
        stop = min(start + _TILE * LANES, span[1])
        for top in range(start, stop, LANES):
            _load(tile[(top - start) // LANES], lines, rows[top:stop], k)
        for j in sources:
            line, half = lines[j], lines[j, HALF_LENGTH]
            turn = phasor(k * half)
            source = (k, half, turn.imag, turn.real)
            for top in range(start, stop, LANES):
                lanes = tile[(top - start) // LANES]
                distant = (
                    mirror.impedance_ratio == 0
                    and _all_lumped(lanes, line, 1.0, lumped2)
                    and (mirror.image_weight == 0 or _all_lumped(lanes, line, -1.0, lumped2))
                )
                if distant:
                    _find_distant(lanes, line, k, mirror.image_weight)
                else:
                    _add_source(lanes, line, source, lumped2, extended[j], mirror)
                for entry in range(first[j], first[j + 1]):
                    column = columns[functions[entry]]
                    if column >= 0 and distant:
                        moment = 2 * (
                            shapes[entry, CONSTANT] * half + shapes[entry, COSINE] * turn.imag / k
                        )
                        _scatter_moment(lanes, moment, out[column, top:stop])
                    elif column >= 0:
                        _scatter(lanes, shapes[entry], out[column, top:stop])
    for place in range(span[0], span[1]):
        for entry in range(first[rows[place]], first[rows[place] + 1]):
            column = columns[functions[entry]]
            if column >= 0:
                at_centre = shapes[entry, CONSTANT] + shapes[entry, COSINE]
                out[column, place] += loads[rows[place]] * at_centre


@subroutine
def _load(lanes: Array, lines: Array, rows: Array, k: float) -> None:
    for i in range(LANES):
        row = rows[min(i, len(rows) - 1)]
        for axis in range(3):
            lanes[_X + LANES * axis + i] = lines[row, CENTRE_X + axis]
            lanes[_TANGENT + LANES * axis + i] = lines[row, DIRECTION_X + axis]
        lanes[_RADIUS2 + i] = lines[row, RADIUS] ** 2
        lanes[_SCALE + i] = 2 * lines[row, HALF_LENGTH] * ETA / (4 * math.pi * k)


@inlined
def _scatter(lanes: Array, shape: Array, out: Array) -> None:
    a, b, c = shape[CONSTANT], shape[SINE], shape[COSINE]
    for i in range(min(len(out), LANES)):
        field = a * read(lanes, _CONSTANT + i) + b * read(lanes, _SINE + i)
        field += c * read(lanes, _COSINE + i)
        out[i] += complex(-field.imag * lanes[_SCALE + i], field.real * lanes[_SCALE + i])


@inlined
def _scatter_moment(lanes: Array, moment: float, out: Array) -> None:
    for i in range(min(len(out), LANES)):
        out[i] += scaled(read(lanes, _CONSTANT + i), moment)
