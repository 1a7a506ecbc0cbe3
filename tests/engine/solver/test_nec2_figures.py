"""One deck for each card, against sample rows of NEC-2's reports.

For each kind of table, nec2.json lists [which table, its length, {row: values}]. They are from the
Fortran NEC-2, but for the couplings, the charges and near-fields-soil, which are from nec2c.
"""

import json
import re

import numpy as np
import pytest

import boresight
from support import ROOT

FOLDER = ROOT / "tests/decks/cards"
REFERENCES = json.loads((FOLDER / "nec2.json").read_text())
OTHER_GROUNDS = {"0": "12", "1": "02", "2": "01"}


def listed(report, heading):
    """The real and imaginary columns of each table of segments under that heading."""
    row = r"^ +\d+ +-?\d+(?: +\S+){4} +(\S+) +(\S+) +\S+ +\S+$"
    parts = (part.split("- - -\n\n")[1] for part in report.split(heading)[1:])
    found = [np.array(re.findall(row, part, re.MULTILINE), float) for part in parts]
    return [table for table in found if len(table)]


def tables(results):
    def sizes(*fields):
        return abs(np.column_stack([field.ravel() for field in fields]))

    def parts(*values):
        return np.array(values, complex).T.copy().view(float)

    runs, report = results.runs, boresight.report(results)
    near = [field for run in runs for field in run.near_fields]
    patterns = [pattern for run in runs for pattern in run.patterns]
    pairs = [pair for run in runs for pair in run.couplings]
    return {
        "sources": [parts(run.impedance_ohm) for run in runs if run.sources],
        "currents": listed(report, "CURRENTS AND LOCATION"),
        "charges": listed(report, "CHARGE DENSITIES"),
        "couplings": [parts([pair.load_ohm], [pair.input_ohm]) for pair in pairs],
        "coupling_db": [[[pair.gain_db]] for pair in pairs],
        "pattern": [sizes(p.e_theta, p.e_phi) for p in patterns if p.request.listed],
        "average_gain": [[[p.average_gain]] for p in patterns if p.request.average],
        "ground_wave": [
            sizes(w.e_theta, w.e_phi, w.e_radial) for run in runs for w in run.ground_waves
        ],
        "near_e": [abs(field.vectors) for field in near if not field.request.magnetic],
        "near_h": [abs(field.vectors) for field in near if field.request.magnetic],
    }


def differences(name, lines):
    """Where a deck's results are further from the named reference than its tolerance."""
    reference = dict(REFERENCES[name])
    tolerance = reference.pop("tolerance")
    found = tables(boresight.run(boresight.parse("\n".join(lines))))
    for kind, samples in reference.items():
        for index, length, rows in samples:
            if index >= len(found[kind]) or len(found[kind][index]) != length:
                yield f"{kind} table {index} is missing, or has not {length} rows"
                continue
            allowed = tolerance * max(map(np.linalg.norm, rows.values())) + 1e-20
            for row, values in rows.items():
                got = found[kind][index][int(row)]
                if not abs(np.subtract(got, values)).max() <= allowed:
                    yield f"{kind} table {index} row {row}: {got}, not {values}"


def lines_of(name):
    return (FOLDER / f"{name}.nec").read_text().splitlines()


def spoiled(lines):
    """The deck without each card in turn, and with each ground swapped for the other kinds."""
    for at, line in enumerate(lines):
        card, *fields = line.split()
        is_default = line == "FR 0 1 0 0 300 0"  # with no FR the frequency is 299.8 MHz
        if card not in ("CM", "CE", "GE", "XQ", "EN") and not is_default:
            yield f"without {line}", lines[:at] + lines[at + 1 :]
        for kind in OTHER_GROUNDS.get(fields[0], "") if card == "GN" else "":
            swapped = " ".join([card, kind, *fields[1:]])
            yield f"with {swapped}", [*lines[:at], swapped, *lines[at + 1 :]]


@pytest.mark.parametrize("name", REFERENCES)
def test_agrees_with_nec2(name):
    assert list(differences(name, lines_of(name))) == []


@pytest.mark.parametrize("name", REFERENCES)
def test_every_card_of_the_deck_shows_in_its_reference(name):
    def is_noticed(lines):
        try:
            return any(differences(name, lines))
        except boresight.DeckError:
            return True

    assert [change for change, lines in spoiled(lines_of(name)) if not is_noticed(lines)] == []
