"""A survey of exposure in words and as JSON, for the terminal and the window alike."""

import math
from collections.abc import Iterator
from typing import Any

from boresight.analysis.exposure import ESTIMATE, Exposure, Zone
from boresight.deck.units import METRE, LengthUnit
from boresight.verdict import Status, Verdict

NO_LIMITS = "47 CFR 1.1310 sets no limits below 0.3 MHz or above 100 GHz."


def rounded_up(value: float) -> float:
    """Return a value rounded up to three significant digits, as a safe distance must be."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2) if value > 0 else 1.0
    return math.ceil(value / step - 1e-9) * step


def plane_text(exposure: Exposure, unit: LengthUnit = METRE) -> str:
    """Return where the plane is, such as "z = 2 m"."""
    plane = exposure.plane
    return f"{'xyz'[plane.across]} = {unit.text(plane.at_m)}"


def zone_text(exposure: Exposure, zone: Zone, unit: LengthUnit = METRE) -> str:
    """Say where a limit is met."""
    if not zone.radius_m:
        # From 99.5 up, two digits would be written as 1e+02.
        most = f"{100 * zone.highest_share:.2g}" if zone.highest_share < 0.99 else "100"
        return f"met everywhere in this plane, at up to {most}% of the limit"

    def distance_text(metres: float) -> str:
        return unit.text(rounded_up(metres / unit.metres) * unit.metres)

    direction = "horizontally" if exposure.plane.name == "xy" else "in this plane"
    return (
        f"met beyond {distance_text(zone.from_wires_m)} from the nearest wire, or "
        f"{distance_text(zone.radius_m)} {direction} from the feed"
    )


def verdict_caveat(verdict: Verdict | None) -> str:
    """Return a sentence for a verdict that bears on the fields, or else ""."""
    if verdict is None or verdict.status == Status.CHECKED:
        return ""
    return f"The model is {verdict.status}: {verdict.summary.rstrip('.')}."


def report(exposure: Exposure, verdict: Verdict, unit: LengthUnit = METRE) -> Iterator[str]:
    """Yield the lines that `boresight exposure` prints."""
    transmission = exposure.transmission
    site = exposure.site
    plane = plane_text(exposure, unit)
    yield f"{site.result.frequency_mhz:.7g} MHz, {site.ground}, in the plane {plane}"
    yield (
        f"Average power {transmission.average_w:.6g} W: {transmission.power_w:g} W, duty cycle "
        f"{100 * transmission.duty_cycle:g}%, "
        f"on the air {100 * transmission.time_on_air:g}% of the time"
    )
    for zone in exposure.zones:
        limit = zone.limit
        yield (
            f"{limit.population.capitalize()} ({limit.electric_v_per_m:.4g} V/m and "
            f"{limit.magnetic_a_per_m:.3g} A/m RMS, over {limit.population.minutes} minutes): "
            f"{zone_text(exposure, zone, unit)}"
        )
    if not exposure.zones:
        yield NO_LIMITS
    yield from filter(None, (*site.notes, verdict_caveat(verdict), ESTIMATE))


def as_json(exposure: Exposure) -> dict[str, Any]:
    """Return the keys that `boresight exposure --json` adds to the verdict's."""
    transmission = exposure.transmission
    zones = [
        {
            "population": zone.limit.population.value,
            "electric_v_per_m": zone.limit.electric_v_per_m,
            "magnetic_a_per_m": zone.limit.magnetic_a_per_m,
            "radius_m": zone.radius_m,
            "from_wires_m": zone.from_wires_m,
            "highest_share": zone.highest_share,
        }
        for zone in exposure.zones
    ]
    return {
        "frequency_mhz": exposure.site.result.frequency_mhz,
        "power_w": transmission.power_w,
        "average_power_w": transmission.average_w,
        "ground": str(exposure.site.ground),
        "plane": exposure.plane.name,
        "at_m": exposure.plane.at_m,
        "centre_m": list(exposure.centre_m),
        "limits": zones,
        "notes": [*exposure.site.notes, ESTIMATE],
    }
