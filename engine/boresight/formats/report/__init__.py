"""The text report, in NEC-2's layout so that other programs can read it."""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from boresight import __version__, progress
from boresight.files import replacing
from boresight.formats.report import conditions, currents, fields
from boresight.formats.report.layout import heading
from boresight.model.run import Model
from boresight.results import Results, RunResult

# Programs that read reports would take these, in a comment, for results.
_LOOKS_LIKE_RESULT = re.compile(r"(?i)(efficiency|average power gain)\s*[=:]")


def report(results: Results) -> str:
    """Return the results as text, laid out as NEC-2's output file is.

    It lists the structure, and for each run the conditions, the sources, the currents, the power
    budget and the fields.

    >>> import boresight
    >>> dipole = boresight.parse('''
    ... GW 1 21 0 -5.15 0 0 5.15 0 0.001
    ... GE 0
    ... EX 0 1 11 0 1 0
    ... FR 0 1 0 0 14.15
    ... ''')
    >>> text = boresight.report(boresight.run(dipole))
    >>> for line in text.splitlines():
    ...     if "POWER" in line and "=" in line:
    ...         print(line.strip())
    INPUT POWER   = 6.8951E-03 WATTS
    RADIATED POWER= 6.8951E-03 WATTS
    """
    return "".join(f"{line}\n" for line in report_lines(results))


def write_report(path: Path | str, results: Results) -> None:
    """Write `report` to a file in UTF-8. An older file stays until the new one is whole."""
    with replacing(path) as stream:
        stream.writelines(f"{line}\n".encode(errors="replace") for line in report_lines(results))


def report_lines(results: Results) -> Iterator[str]:
    """Yield the lines of `report` one by one, without line ends."""
    yield f"{'':31}BORESIGHT {__version__}: NUMERICAL ELECTROMAGNETICS REPORT"
    for model in results.models:
        yield from _model_lines(
            model, [result for result in results.runs if _belongs_to(result, model)]
        )


def _belongs_to(result: RunResult, model: Model) -> bool:
    """Return whether a run is of this model, whose wires Leeson's correction may have changed."""
    setup = result.run.setup
    corrected = setup.leeson is not None and setup.leeson.is_source_of(model.structure)
    return corrected or setup.structure is model.structure


def _model_lines(model: Model, results: list[RunResult]) -> Iterator[str]:
    """Yield the report on one model: its comments and structure, and then each of its results.

    Results in a row that share a frequency, loads and ground have those listed once.
    """
    yield from heading("COMMENTS")
    for comment in model.comments:
        yield " " * 25 + _LOOKS_LIKE_RESULT.sub(r"\1 is", comment)
    yield from conditions.structure(model.structure)
    for stored in model.stores:
        yield from heading("NUMERICAL GREEN'S FUNCTION")
        yield f"{'':31}STORED AS {stored.name} AT {stored.setup.frequency_mhz:.5E} MHZ"
    listed_structure = model.structure
    for setup, group in groupby(results, lambda result: result.run.setup):
        of_setup = list(group)
        # Leeson's correction applies only near resonance, so the wires can change within a sweep.
        if setup.structure is not listed_structure:
            listed_structure = setup.structure
            yield from conditions.structure(listed_structure)
        yield from conditions.setup(of_setup[0])
        for result in of_setup:
            progress.checkpoint()
            yield from conditions.excitation(result)
            yield from currents.run(result)
            for field in result.fields:
                yield from fields.field(field, result)
        yield from currents.receiving_pattern(of_setup)
