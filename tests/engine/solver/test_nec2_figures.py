"""One deck for each card. nec2.json holds [table, row, values] from the Fortran NEC-2's reports."""

import json

import numpy as np
import pytest

import boresight
from support import ROOT

FOLDER = ROOT / "tests/decks/cards"
REFERENCES = json.loads((FOLDER / "nec2.json").read_text())


def tables(runs):
    def sizes(*fields):
        return abs(np.column_stack([field.ravel() for field in fields]))

    def parts(values):
        return np.column_stack([values.real, values.imag])

    near = [field for run in runs for field in run.near_fields]
    return {
        "sources": [parts(run.impedance_ohm) for run in runs if run.sources],
        "currents": [
            parts(r.currents_a)
            for r in runs
            if r.run.listing.current_style in (-2, 0) and len(r.currents_a)
        ],
        "pattern": [
            sizes(p.e_theta, p.e_phi) for run in runs for p in run.patterns if p.request.listed
        ],
        "ground_wave": [
            sizes(w.e_theta, w.e_phi, w.e_radial) for run in runs for w in run.ground_waves
        ],
        "near_e": [abs(field.vectors) for field in near if not field.request.magnetic],
        "near_h": [abs(field.vectors) for field in near if field.request.magnetic],
    }


@pytest.mark.parametrize("name", REFERENCES)
def test_agrees_with_nec2(name):
    reference = dict(REFERENCES[name])
    tolerance = reference.pop("tolerance")
    found = tables(boresight.run(boresight.load(FOLDER / f"{name}.nec")).runs)
    assert reference
    for kind, (table, row, values) in reference.items():
        assert found[kind][table][row] == pytest.approx(
            values, abs=tolerance * np.linalg.norm(values)
        ), kind
