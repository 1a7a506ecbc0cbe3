"""The manual as text: where its pages are, their sections, and a search through them."""

import re
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

FRONT_PAGE = "index.md"
_FOR_PROGRAMMERS = "python.md"  # listed last in a search, since signatures repeat every word

_HEADING = re.compile(r"(#{1,6}) +(.*)")
_LINK = re.compile(r"\[([^\]]*)\]\(([^)]*)\)")
_PICTURE = re.compile("!" + _LINK.pattern)
_TABLE_RULE = re.compile(r"\|(-+\|)*")
_OTHER_MARKUP = re.compile(r"(?m)[*`\\]|<!--.*?-->|^- ")  # emphasis, code, comments and bullets
_EXCERPT_BEFORE, _EXCERPT_LENGTH = 25, 80  # characters
# In the ranking of a search, a word in a heading counts as this many in the text.
_HEADING_WEIGHT = 10


def manual_folder() -> Path:
    """Return the folder of the pages.

    The repository keeps them once, in `docs`. Builds copy that folder into the resources.
    """
    resources = Path(str(files("boresight_resources")))
    built_in = resources / "manual"
    return built_in if (built_in / FRONT_PAGE).is_file() else resources.parents[1] / "docs"


def anchor_of(heading: str) -> str:
    """Return the name by which links refer to a heading. The rule is GitHub's."""
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")


def beginning_with(words: list[str]) -> re.Pattern[str]:
    """Return a pattern for any of these at the start of a word, or after an underscore."""
    return re.compile(rf"(?<![^\W_])({'|'.join(map(re.escape, words))})", re.IGNORECASE)


def _without_markup(markdown: str) -> str:
    """Return the words of some Markdown on one line, without the marks that format them."""
    text = _LINK.sub(r"\1", _PICTURE.sub("", markdown))
    text = _OTHER_MARKUP.sub("", _TABLE_RULE.sub(" ", text))
    return " ".join(text.split())


@dataclass(frozen=True)
class Section:
    """A heading, and the plain text from there to the next heading."""

    page: str  # the file's name
    level: int  # 1 for the page's title
    heading: str
    text: str

    @property
    def link(self) -> str:
        return self.page if self.level == 1 else f"{self.page}#{anchor_of(self.heading)}"

    def excerpt(self, word: str) -> str:
        """Return a line or two of the text, round the first use of a word."""
        match = beginning_with([word]).search(self.text)
        found = match.start() if match else 0
        start = self.text.rfind(" ", 0, max(found - _EXCERPT_BEFORE, 0)) + 1
        end = self.text.find(" ", start + _EXCERPT_LENGTH)
        shown = self.text[start:] if end < 0 else self.text[start:end] + "…"
        return "…" + shown if start else shown


def sections_of(page: str, markdown: str) -> list[Section]:
    """Split a page at its headings. A line that starts with # in a block of code is no heading."""
    parts: list[tuple[int, str, list[str]]] = []  # each heading's level, its text and its lines
    in_code = False
    for line in markdown.splitlines():
        if line.startswith("```"):
            in_code = not in_code
        elif not in_code and (match := _HEADING.fullmatch(line)):
            marks, heading = match.groups()
            parts.append((len(marks), _without_markup(heading), []))
        elif parts:
            *_, lines = parts[-1]
            lines.append(line)
    return [
        Section(page, level, heading, _without_markup("\n".join(lines)))
        for level, heading, lines in parts
    ]


class Manual:
    """The front page and the pages that it links to, in that order.

    Reading them raises OSError if the folder or the front page is missing.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        front = (folder / FRONT_PAGE).read_text("utf-8")
        linked = [target.partition("#")[0] for _, target in _LINK.findall(front)]
        self.pages = {
            name: (folder / name).read_text("utf-8")
            for name in (FRONT_PAGE, *linked)
            if name.endswith(".md") and (folder / name).is_file()
        }
        self.sections = {name: sections_of(name, text) for name, text in self.pages.items()}

    def title(self, page: str) -> str:
        return self.sections[page][0].heading

    def search(self, words: list[str]) -> list[Section]:
        """Return the sections in which each of these begins a word, the likeliest first."""
        patterns = [beginning_with([word]) for word in words]

        def score(pattern: re.Pattern[str], section: Section) -> int:
            # No number of uses in the text outranks one in the heading.
            in_heading = _HEADING_WEIGHT * len(pattern.findall(section.heading))
            return in_heading + min(len(pattern.findall(section.text)), _HEADING_WEIGHT - 1)

        found = [
            section
            for sections in self.sections.values()
            for section in sections
            if patterns and all(score(pattern, section) for pattern in patterns)
        ]

        def rank(section: Section) -> tuple[bool, int]:
            return section.page == _FOR_PROGRAMMERS, -sum(score(each, section) for each in patterns)

        return sorted(found, key=rank)
