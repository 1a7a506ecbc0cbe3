"""The tutorial and the worked examples can be followed to the letter."""

import pytest

from manual.lessons import LESSONS
from manual.reader import Reader


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.__name__)
def test_a_lesson_is_followed(user, lesson):
    user.window.start(None)  # as at the first start, with an example open
    user.settle()
    lesson(Reader(user, LESSONS[lesson]))
