import numpy as np
import pytest

from boresight import DeckError
from boresight.formats import touchstone


def read(folder, options):
    (folder / "a.s1p").write_text(f"! measured\n# {options}\n14 0 0\n")
    return np.concatenate(touchstone.read_one_port(folder / "a.s1p"))


@pytest.mark.parametrize(
    "options", ["MHz S RI R75", "MHz, S, RI, R 75", "MHz,S,RI,R,75", "R 75,0 ri mhz", "MHz R 7.5e1"]
)
def test_an_option_line_with_one_meaning_is_read_so(tmp_path, options):
    assert read(tmp_path, options) == pytest.approx([14, 75])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("MHz S RI R 0", "above 0"),
        ("MHz S RI R -50", "above 0"),
        ("MHz S RI R nan", "above 0"),
        ("MHz S RI R inf", "above 0"),
        ("MHz S RI R", "resistance"),
        ("THz S RI R 50", "'THZ' is not an option"),
        ("MHz H RI R 50", "'H' is not an option"),
        ("MHz S RI 75", "'75' is not an option"),
        ("MHz GHz S RI", "both MHZ and GHZ"),
    ],
)
def test_a_doubtful_option_line_is_refused_on_its_line(tmp_path, options, words):
    with pytest.raises(DeckError, match=f"line 2: .*{words}"):
        read(tmp_path, options)


def test_frequencies_are_written_once_and_rising():
    admittances = np.full((4, 1, 1), 0.02 + 0j)
    lines = touchstone.from_admittances([7.1, 7, 7.1, 7 + 1e-13], admittances, 50).splitlines()
    assert [line.split()[0] for line in lines[2:]] == ["7", "7.1"]
