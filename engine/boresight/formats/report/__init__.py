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
    return "".join(f"{line}\n" for line in report_lines(results))


def write_report(path: Path | str, results: Results) -> None:
    with replacing(path) as stream:
        stream.writelines(f"{line}\n".encode(errors="replace") for line in report_lines(results))


def report_lines(results: Results) -> Iterator[str]:
    yield f"{'':31}BORESIGHT {__version__}: NUMERICAL ELECTROMAGNETICS REPORT"
    for model in results.models:
        yield from _model(
            model, [r for r in results.runs if r.run.setup.structure is model.structure]
        )


def _model(model: Model, runs: list[RunResult]) -> Iterator[str]:
    yield from heading("COMMENTS")
    for comment in model.comments:
        yield " " * 25 + _LOOKS_LIKE_RESULT.sub(r"\1 is", comment)
    yield from conditions.structure(model.structure)
    for stored in model.stores:
        yield from heading("NUMERICAL GREEN'S FUNCTION")
        yield f"{'':31}STORED AS {stored.name} AT {stored.setup.frequency_mhz:.5E} MHZ"
    for _, group in groupby(runs, lambda result: result.run.setup):
        together = list(group)
        yield from conditions.setup(together[0])
        for result in together:
            progress.checkpoint()
            yield from conditions.excitation(result)
            yield from currents.run(result)
            for field in result.fields:
                yield from fields.field(field, result)
        yield from currents.receiving_pattern(together)
