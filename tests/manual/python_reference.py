"""Writes docs/python.md from the engine's docstrings, signatures and comments on fields."""

import ast
import inspect
import re
import textwrap
from enum import Enum
from importlib import import_module
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "python.md"

INTRODUCTION = """\
# Python reference

<!-- Written from the docstrings by tests/manual/python_reference.py. Change those, not this. -->

[Scripting](scripting.md#python) has a tour with examples. Here `Array` means a numpy array. Units
are SI unless a name says otherwise, and voltages, currents and fields are peak values.
"""

# Each section's names, after "boresight.", as they are imported.
SECTIONS = {
    "Reading a model": ["load", "parse", "check", "Deck", "Problem", "DeckError"],
    "Designs from the gallery": [
        "analysis.gallery.build",
        "deck.gallery.form.Form",
        "analysis.gallery.Built",
    ],
    "Solving": ["run", "Results", "RunResult", "solver.circuit.Port", "report"],
    "Checking": [
        "verdict_of",
        "Verdict",
        "verdict.Status",
        "verdict.Comparison",
        "verdict.Answer",
        "average_gain_test",
        "analysis.average_gain.AverageGain",
        "radiation_efficiency",
        "analysis.average_gain.Efficiency",
    ],
    "Patterns and fields": [
        "analysis.figures.beam",
        "analysis.figures.Beam",
        "analysis.cuts.cut",
        "analysis.cuts.Cut",
        "analysis.cuts.whole_pattern",
        "fields.pattern.Pattern",
        "fields.near_field.NearField",
        "fields.ground_wave.GroundWave",
    ],
    "Sweeps and the optimiser": [
        "analysis.sweeps.frequency_sweep",
        "analysis.sweeps.parameter_sweep",
        "analysis.sweeps.Point",
        "analysis.optimiser.optimise",
        "analysis.goals.Goal",
        "analysis.optimiser.Optimum",
        "analysis.optimiser.Candidate",
    ],
    "Feeding and matching": [
        "analysis.matching.swr",
        "analysis.feed.performance.feed_of",
        "analysis.feed.performance.Feed",
        "analysis.feed.matches.matches_of",
        "analysis.feed.matches.Matches",
        "analysis.feed.matches.Match",
        "analysis.feed.matches.with_match",
    ],
    "Exposure": [
        "analysis.exposure.exposure_of",
        "analysis.exposure.site_of",
        "analysis.exposure.Transmission",
        "analysis.exposure.Plane",
        "analysis.exposure.Exposure",
        "analysis.exposure.survey.Zone",
    ],
    "Progress": ["progress.watching", "progress.Cancelled"],
}
_WIDTH = 88  # a longer signature has a line for each argument


def escaped(text):
    """Keep Markdown from reading anything but `code` in plain text."""
    return re.sub(r"(`[^`]*`)|([*<|\[])", lambda found: found[1] or "\\" + found[2], text)


def markdown_of(docstring):
    """Examples and indented paragraphs become blocks of code."""
    paragraphs = []
    for paragraph in re.split(r"\n\s*\n", docstring) if docstring else ():
        if paragraph.startswith((">>>", "  ")):
            # Marked as text, since ruff would reformat Python, and the page would no longer match.
            paragraphs.append(f"```text\n{textwrap.dedent(paragraph)}\n```")
        else:
            prose, prompt, example = paragraph.partition("\n>>>")
            paragraphs += [escaped(prose), *markdown_of(prompt.strip() + example)]
    return paragraphs


def source_of(thing):
    """Return the syntax tree of a function or class, and its lines."""
    source = textwrap.dedent(inspect.getsource(thing))
    return ast.parse(source).body[0], source.splitlines()


def type_of(annotation):
    return re.sub("['\"]", "", ast.unparse(annotation))


def value_of(default, owner):
    """Spell a default, with the value in place of a constant that the reader cannot see."""
    text = ast.unparse(default)
    value = vars(inspect.getmodule(owner)).get(text)
    return repr(value) if type(value) in (str, int, float) else text


def arguments_of(function, owner, typed=True):
    def spelled(argument, default):
        text = f"{argument.arg}: {type_of(argument.annotation)}" if typed else argument.arg
        return text + ((" = " if typed else "=") + value_of(default, owner) if default else "")

    given = function.args
    defaults = [None] * (len(given.args) - len(given.defaults)) + given.defaults
    pairs = zip(given.args, defaults, strict=True)
    listed = [spelled(argument, default) for argument, default in pairs if argument.arg != "self"]
    if given.vararg or given.kwonlyargs:
        listed.append("*" + (spelled(given.vararg, None) if given.vararg else ""))
    listed += map(spelled, given.kwonlyargs, given.kw_defaults)
    return listed + (["**" + spelled(given.kwarg, None)] if given.kwarg else [])


def signature_of(name, function, owner):
    arguments, returned = arguments_of(function, owner), type_of(function.returns)
    line = f"{name}({', '.join(arguments)}) -> {returned}"
    if len(line) > _WIDTH:
        line = f"{name}(\n" + "".join(f"    {each},\n" for each in arguments) + f") -> {returned}"
    return line


def comment_on(node, lines):
    """Return the comment at the end of a field's line, or on the lines just above it."""
    after = lines[node.end_lineno - 1].encode()[node.end_col_offset :].decode()
    found, above = [after.partition("#")[2].strip()], node.lineno - 2
    while lines[above].lstrip().startswith("#"):
        found.insert(0, lines[above].partition("#")[2].strip())
        above -= 1
    return " ".join(found).strip()


def members_of(kind):
    """Return the type and the meaning of each public member, by name, with the inherited ones."""
    members = {}
    for base in reversed(kind.__mro__):
        if not base.__module__.startswith("boresight"):
            continue
        tree, lines = source_of(base)
        for node in tree.body:
            if isinstance(node, ast.AnnAssign):
                members[node.target.id] = type_of(node.annotation), comment_on(node, lines)
            elif isinstance(node, ast.Assign) and issubclass(kind, Enum):
                name = node.targets[0].id
                members[name] = repr(kind[name].value), comment_on(node, lines)
            elif isinstance(node, ast.FunctionDef):
                marks = {ast.unparse(each) for each in node.decorator_list}
                if marks & {"classmethod", "staticmethod"}:  # the engine's own ways to make one
                    continue
                name = node.name
                if not marks & {"property", "cached_property"}:
                    name += f"({', '.join(arguments_of(node, base, typed=False))})"
                prose = (ast.get_docstring(node) or "").partition(">>>")[0]
                members[name] = type_of(node.returns), " ".join(prose.split())
    return {name: about for name, about in members.items() if not name.startswith("_")}


def entry(path):
    module, _, name = f"boresight.{path}".rpartition(".")
    thing = getattr(import_module(module), name)
    tree, _ = source_of(thing)
    heading = f"from {module} import {name}"
    if not inspect.isclass(thing):
        heading += "\n" + signature_of(name, tree, thing)
    parts = [f"### {name}", f"```text\n{heading}\n```", *markdown_of(ast.get_docstring(tree))]
    if inspect.isclass(thing) and (members := members_of(thing)):
        # A list, since a type's "|" cannot stand in a table for every reader of Markdown.
        parts.append(
            "\n".join(
                f"- **`{member}`** (`{kind}`)" + (f": {escaped(meaning)}" if meaning else "")
                for member, (kind, meaning) in members.items()
            )
        )
    return "\n\n".join(parts)


def page():
    parts = [INTRODUCTION.rstrip()]
    for title, paths in SECTIONS.items():
        parts += [f"## {title}", *map(entry, paths)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
