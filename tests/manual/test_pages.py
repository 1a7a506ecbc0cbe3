"""The manual's pages hang together, and what they say of the code is so."""

import re

import pytest

import boresight
from boresight_app.features.help.pages import Manual, anchor_of
from manual import python_reference
from support import ROOT

DOCS = ROOT / "docs"
MANUAL = Manual(DOCS)


def test_the_front_page_leads_to_every_page():
    assert set(MANUAL.pages) == {path.name for path in DOCS.glob("*.md")}


def test_links_lead_to_pages_and_headings_that_help_can_show():
    known = {
        f"{page}#{anchor_of(section.heading)}"
        for page, sections in MANUAL.sections.items()
        for section in sections
    }
    known |= {*MANUAL.pages, *(path.relative_to(DOCS).as_posix() for path in DOCS.rglob("*.png"))}
    links = [
        (page, page + link if link.startswith("#") else link)
        for page, text in MANUAL.pages.items()
        for link in re.findall(r"\]\(([^):]+)\)", re.sub(r"(?s)```.*?```", "", text))
    ]
    assert len(links) > 80
    assert [(page, link) for page, link in links if link not in known] == []


def test_each_picture_is_shown_and_is_one_that_the_script_takes():
    pictures = {path.stem for path in DOCS.glob("pictures/*")}
    shown = re.findall(r"\(pictures/(.*?)\.png\)", "".join(MANUAL.pages.values()))
    scripts = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/manual/*.py"))
    assert pictures == set(shown) == set(re.findall(r'(?:take|sees)\("(\w+)"', scripts))
    assert len(pictures) >= 10


def test_the_python_reference_is_that_of_the_docstrings():
    remedy = "run python tests/manual/python_reference.py"
    assert MANUAL.pages["python.md"] == python_reference.page(), remedy


def test_the_python_reference_has_all_that_the_package_offers():
    listed = {name for names in python_reference.SECTIONS.values() for name in names}
    assert set(boresight.__all__) <= listed


@pytest.mark.parametrize("page", ["theory.md", "contributing.md"])
def test_the_modules_that_a_page_names_exist(page):
    named = set(re.findall(r"`([a-z_]+/[a-z_/]*(?:\.py)?)`", MANUAL.pages[page]))
    roots = (ROOT, ROOT / "engine/boresight", ROOT / "app/boresight_app")
    made_by_the_reader = {"deck/importers/wire_list.py", "features/wire_used.py"}
    assert len(named) > 8
    missing = {name for name in named if not any((root / name).exists() for root in roots)}
    assert missing <= made_by_the_reader


def test_the_theory_cites_every_work_in_its_bibliography_and_no_other():
    text, bibliography = MANUAL.pages["theory.md"].split("## Bibliography")
    entries = bibliography.replace("\n  ", " ")
    listed = set(re.findall(r"(?m)^- (?:\w\. )+(\w+).* (\d{4})\.$", entries))
    authors = r"([A-Z]\w+)(?:, \w+)?(?: and (?:Van )?\w+)?"
    assert set(re.findall(rf"[(;] ?{authors} (\d{{4}})", " ".join(text.split()))) == listed
    assert len(listed) > 15
