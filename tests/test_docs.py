"""The manual's commands and snippets work. Run this file to write docs/cards.md."""

import re
import shlex

import pytest

import boresight
from boresight.deck.gallery import DESIGNS
from boresight.deck.reference import all_cards
from boresight_app.cli import main
from support import ROOT

DOCS = ROOT / "docs"
CARDS = (
    "# Cards\n\nFields are numbered from 1; "
    "those left out are unused. [Decks](decks.md) covers the syntax, and where\nwe "
    f"differ from NEC-2.\n\n{all_cards().replace('### ', '## ')}"
)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


@pytest.fixture
def beside_the_deck(tmp_path, monkeypatch, qapp):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "dipole.nec").write_text(blocks("scripting.md", "nec")[0])


@pytest.mark.parametrize("line", "".join(blocks("scripting.md", "sh")).splitlines())
def test_command(beside_the_deck, line):
    assert main(shlex.split(line)[1:]) == 0


@pytest.mark.parametrize("snippet", blocks("scripting.md", "python"), ids=len)
def test_snippet(beside_the_deck, capsys, snippet):
    exec(snippet, {})
    assert "j" in capsys.readouterr().out


def test_the_stored_structure_of_the_manual_is_solved():
    results = boresight.run(boresight.parse(blocks("special-functions.md", "nec")[0]))
    assert results.runs[0].impedance_ohm[0] == pytest.approx(38 + 9j, abs=1)
    assert [problem.severity for problem in results.problems] == ["note"]
    assert results.verdict.status == "checked"


def test_the_feed_line_of_the_manual_matches_its_dipole():
    result = boresight.run(boresight.parse(blocks("decks.md", "nec")[0])).runs[0]
    assert result.impedance_ohm[0] == pytest.approx(50, abs=5)
    assert [part.network.title for part in result.parts] == ["transformer", "line", "line"]


def test_the_gallery_page_works_and_names_every_design(beside_the_deck, capsys):
    for line in blocks("gallery.md", "sh")[0].splitlines():
        assert main(shlex.split(line)[1:]) == 0
    exec(blocks("gallery.md", "python")[0], {})
    assert "CM Moxon, for 28.4 MHz" in capsys.readouterr().out
    page = (DOCS / "gallery.md").read_text("utf-8")
    assert [name for name in DESIGNS if f"`{name}`" not in page] == []


def test_the_card_reference_is_that_of_the_card_table():
    assert (DOCS / "cards.md").read_text("utf-8") == CARDS


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", *DOCS.glob("*.md")]
    links = [
        (page, link)
        for page in pages
        for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    ]
    assert len(links) > 20
    assert [link for page, link in links if not (page.parent / link).exists()] == []


if __name__ == "__main__":
    (DOCS / "cards.md").write_text(CARDS, "utf-8")
