"""Help shows the manual."""

import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextCursor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from boresight_app.features.help import ManualWindow, manual, pages
from boresight_app.features.help.typesetting import blocks, fragments
from boresight_app.plots import theme
from driver import count, vivid
from support import ROOT


def shown_manuals():
    windows = QApplication.topLevelWidgets()
    return [each for each in windows if isinstance(each, ManualWindow) and each.isVisible()]


@pytest.fixture
def reader(user):
    user.keys("Shift+F1")
    (window,) = shown_manuals()
    user.qtbot.waitUntil(window.isActiveWindow)
    return window


def click_link(user, view, words):
    cursor = view.document().find(words)
    while not cursor.charFormat().isAnchor():
        cursor = view.document().find(words, cursor)
        assert not cursor.isNull()
    cursor.setPosition(cursor.selectionStart() + 2)
    view.setTextCursor(cursor)
    user.click(view.viewport(), view.cursorRect(cursor).center())


def is_in_sight(view, block):
    return view.viewport().rect().contains(view.cursorRect(QTextCursor(block)))


def test_links_lead_to_headings_and_back_returns_to_the_same_place(user, reader):
    view, bar = reader.view, reader.view.verticalScrollBar()
    assert not reader.back.isEnabled()
    click_link(user, view, "Theory")
    assert view.toPlainText().startswith("Theory")
    assert not is_in_sight(view, view.heading("bibliography"))
    click_link(user, view, "bibliography")
    assert is_in_sight(view, view.heading("bibliography"))
    assert reader.contents.currentItem().text(0) == "Bibliography"
    at_the_end = bar.value()
    user.click(reader.back)
    assert (reader.page, bar.value()) == ("theory.md", 0)
    user.click(reader.back)
    assert reader.page == "index.md"
    user.click(reader.forward)
    user.click(reader.forward)
    assert (reader.page, bar.value()) == ("theory.md", at_the_end)
    assert not reader.forward.isEnabled()


def test_the_contents_open_a_page(user, reader):
    (item,) = reader.contents.findItems("Cards", Qt.MatchFlag.MatchExactly)
    user.click(reader.contents.viewport(), reader.contents.visualItemRect(item).center())
    assert reader.page == "cards.md"
    assert item.isExpanded()


def test_a_search_finds_sections_and_marks_the_words(user, reader):
    user.keys("Ctrl+F", reader.view)
    QTest.keyClicks(QApplication.focusWidget(), "stepped TUB\r")
    assert reader.page == "decks.md"
    assert is_in_sight(reader.view, reader.view.heading("stepped-tubing"))
    marked = {mark.cursor.selectedText().lower() for mark in reader.view.extraSelections()}
    assert marked == {"stepped", "tub"}
    user.fill(reader.search, "Chebyshev")
    user.click(reader.back)
    click_link(user, reader.match_list, "Sweeps")
    assert is_in_sight(reader.view, reader.view.heading("sweeps"))
    user.fill(reader.search, "<b>([ *")
    assert reader.match_list.toPlainText().startswith("No section")
    reader.search.clear()
    assert reader.contents.isVisible()


def test_a_search_puts_the_python_reference_last():
    first, *_, last = pages.Manual(ROOT / "docs").search(["leeson"])
    assert (first.link, last.page) == ("decks.md#stepped-tubing", "python.md")


def test_every_page_fits_the_window_and_has_the_headings_that_links_name(reader):
    view = reader.view
    for page, sections in reader.manual.sections.items():
        reader.open(page)
        headings = [
            each.text() for each in blocks(view.document()) if each.blockFormat().headingLevel()
        ]
        assert headings == [section.heading for section in sections]
        assert view.horizontalScrollBar().maximum() == 0, page


def test_pictures_are_drawn_and_follow_the_width(user, reader):
    view = reader.view

    def picture_width():
        looks = (look for block in blocks(view.document()) for _, look in fragments(block))
        return next(look.toImageFormat().width() for look in looks if look.isImageFormat())

    assert vivid(view.viewport()) > 1500
    wide = picture_width()
    reader.resize(700, reader.height())
    user.qtbot.waitUntil(lambda: picture_width() < min(wide, view.viewport().width()))


def test_a_new_theme_keeps_the_place(user, reader):
    reader.open("decks.md#limits")
    scrolled = reader.view.verticalScrollBar().value()
    user.do("Dark theme")
    assert reader.view.verticalScrollBar().value() == scrolled > 0
    assert count(reader.view.viewport(), theme.LIGHT.grid) < 20_000
    user.do("Light theme")


def test_the_manual_ends_with_the_main_window(user, reader):
    user.close()
    user.qtbot.waitUntil(lambda: not shown_manuals())


def test_a_build_reads_its_own_copy(tmp_path, monkeypatch):
    assert pages.manual_folder() == ROOT / "docs"
    built_in = shutil.copytree(ROOT / "docs", tmp_path / "manual")
    monkeypatch.setattr(pages, "files", lambda _: tmp_path)
    assert pages.manual_folder() == built_in


def test_a_missing_manual_is_explained(user, tmp_path, monkeypatch):
    monkeypatch.setattr(manual, "manual_folder", lambda: tmp_path / "gone")
    user.answers.append(None)
    user.do("Tutorial")
    assert user.asked[0].startswith("The manual cannot be read from")
    assert not shown_manuals()
