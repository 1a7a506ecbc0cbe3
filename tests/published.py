"""Published figures beside ours. Run it to write the table in docs/validation.md."""

import math
from functools import cache

import boresight
from boresight_app.examples import example
from support import ROOT

SOILS = {"very good": "20 0.0303", "average": "13 0.005", "very poor": "5 0.001"}
BEGIN, END = "<!-- published -->\n", "<!-- end -->\n"


@cache
def solved(title, soil="very good"):
    text = example(title).replace(SOILS["very good"], SOILS[soil])
    return boresight.run(boresight.parse(text), power=1000).runs[0]


def figures():
    """Rows of model, quantity, the published value, the tolerance, and ours."""
    dipole, name = boresight.parse(example("A whole hemisphere")), "Vertical dipole over soil"
    yield (
        name,
        "average gain over perfect ground",
        1.99358,
        1e-5,
        boresight.average_gain_test(dipole).average_gain,
    )
    yield (
        name,
        "radiation efficiency, %",
        37.84,
        0.005,
        boresight.radiation_efficiency(dipole).efficiency_percent,
    )
    at_range = solved("Field strength at 100 m")
    yield name, "volts for 1 kW", 371.196, 0.005, abs(at_range.sources[0].voltage_v)
    yield name, "V/m at 100 m, 1 kW", 3.0357, 0.001, abs(at_range.patterns[0].e_theta).max()
    monopole, name = solved("Ground wave of a monopole"), "Monopole on perfect ground"
    yield name, "ohms", 36.228 + 0.372j, 0.002, monopole.impedance_ohm[0]
    yield name, "volts for 1 kW", 269.19, 0.01, abs(monopole.sources[0].voltage_v)
    yield name, "V/m at 100 m, 1 kW", 4.4291, 0.001, abs(monopole.ground_waves[0].e_theta).max()
    level, name = solved("No ground wave from a level dipole"), "Horizontal dipole"
    yield name, "ohms", 71.758 + 0.174j, 0.002, level.impedance_ohm[0]
    yield name, "volts for 1 kW", 378.837, 0.005, abs(level.sources[0].voltage_v)
    for name, parts, tilt in (
        ("Right-hand helix", ("right", "left"), -3.89),
        ("Left-hand helix", ("left", "right"), 3.89),
    ):
        zenith = solved(name).patterns[0].column(90)
        yield name, "dBi overhead", 11.261, 0.03, zenith.total_dbi.item()
        yield name, f"{parts[0]}-hand dBic", 10.718, 0.03, zenith.gain_db(parts[0]).item()
        yield name, f"{parts[1]}-hand dBic", 1.959, 0.03, zenith.gain_db(parts[1]).item()
        yield name, "tilt, degrees", tilt, 0.1, zenith.tilt_deg.item()
    raised = [(35.9 + 9.5j, 3.56, 0.435), (37.9 + 6.3j, 1.76, 0.383), (35.6 + 2.5j, -0.35, 0.282)]
    buried = [(39.1 + 9.1j, 3.19, 0.418), (38.2 + 9.2j, 1.86, 0.390), (36.5 + 7.0j, -0.20, 0.285)]
    for kind, rows, slack in (
        ("raised", raised, (2.5, 0.25, 0.03)),
        ("buried", buried, (0.7, 0.05, 0.01)),
    ):
        for soil, (ohms, gain, wave) in zip(SOILS, rows, strict=True):
            result, name = (
                solved(f"120 {kind} radials, stored", soil),
                f"120 {kind} radials, {soil} soil",
            )
            yield name, "ohms", ohms, slack[0], result.impedance_ohm[0]
            yield name, "dBi", gain, slack[1], result.patterns[0].peak[0]
            yield (
                name,
                "V/m at 1 km, 1 kW",
                wave,
                slack[2] * wave,
                abs(result.ground_waves[0].e_theta.item()),
            )


def _number(value, like):
    decimals = len(repr(like.real).partition(".")[2])
    real = f"{value.real:.{decimals}f}"
    return (
        f"{real} {'+' if value.imag >= 0 else '-'} j{math.fabs(value.imag):.{decimals}f}"
        if like.imag
        else real
    )


def table():
    rows = [
        f"| {model} | {what} | {_number(theirs, theirs)} | {_number(ours, theirs)} |\n"
        for model, what, theirs, _, ours in figures()
    ]
    return "| Model | Figure | Published | Boresight |\n|---|---|---|---|\n" + "".join(rows)


if __name__ == "__main__":
    page = ROOT / "docs" / "validation.md"
    before, _, rest = page.read_text("utf-8").partition(BEGIN)
    page.write_text(before + BEGIN + table() + END + rest.partition(END)[2], "utf-8")
