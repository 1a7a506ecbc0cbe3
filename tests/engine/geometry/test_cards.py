import numpy as np
import pytest

from support import segments


def test_nec4_helices_are_mirror_images_that_start_on_x():
    right, left = (segments(f"GH 1 40 {turns} 1 .2 .2 .001 .001 0") for turns in (4, -4))
    assert right.start[0] == pytest.approx([0.2, 0, 0])
    assert left.end == pytest.approx(right.end * [1, -1, 1])
    assert right.end == pytest.approx(segments("GH 1 40 .25 1 .2 .2 .2 .2 .001").end)


def test_nec2_left_hand_helix_starts_on_y():
    assert segments("GH 1 40 .25 -1 .2 .2 .2 .2 .001").start[0] == pytest.approx([0, 0.2, 0])


@pytest.mark.parametrize(("kind", "middle"), [(1, 0.25), (0, 0.2)])
def test_flat_spirals(kind, middle):
    spiral = segments(f"GH 1 40 2 0 .1 .4 .001 .001 {kind}")
    assert not spiral.end[:, 2].any()
    assert np.linalg.norm(spiral.start[20]) == pytest.approx(middle)


def test_nec4_tapers_meet_their_end_lengths():
    wire = "GW 1 8 0 0 0 0 0 1 0"
    assert segments(f"{wire}; GC 1 0 0 .001 .002 .05").length[0] == pytest.approx(0.05)
    lengths = segments(f"{wire}; GC 2 0 0 .001 .001 .02 .2").length
    assert (lengths[0], lengths[-1], lengths.sum()) == pytest.approx((0.02, 0.2, 1), rel=0.12)


@pytest.mark.parametrize(("mode", "lowest"), [("1 5 8", 8), ("2 5 2", 8)])
def test_catenary_hangs_to_its_height(mode, lowest):
    assert segments(f"CW 1 20 0 0 10 10 0 10 .001 {mode}").end[:, 2].min() == pytest.approx(lowest)


def test_catenary_has_its_length():
    assert segments("CW 1 200 0 0 10 10 0 12 .001 3 13").length.sum() == pytest.approx(13, rel=1e-4)


@pytest.mark.parametrize("tail", ["2.002", "2 1 2 2"])
def test_gm_moves_only_its_range(tail):
    wires = "; ".join(f"GW {n} 2 {n} 0 0 {n} 1 0 .001" for n in (1, 2, 3))
    assert segments(f"{wires}; GM 0 0 0 0 0 0 0 5 {tail}").centre[::2, 2].tolist() == [0, 5, 0]


@pytest.mark.parametrize(
    ("card", "metres"), [("GS 1", 0.3048), ("GS 2", 0.0254), ("GS 0 0 ft", 0.3048)]
)
def test_scales(card, metres):
    assert segments(f"GW 1 1 0 0 0 0 0 1 .001; {card}").length[0] == pytest.approx(metres)
