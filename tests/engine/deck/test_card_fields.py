"""The names of fields and of codes agree with the card table, on every card that shares them."""

import pytest

from boresight.deck import card_codes
from boresight.deck.card_fields import CW, GM, GW, LD, NE, NT, PT, TL, ZS
from boresight.deck.card_table import CARDS


@pytest.mark.parametrize(
    ("card", "fields", "others"),
    [
        ("GW", (GW.TAG, GW.SEGMENTS), card_codes.WIRE_CARDS),
        ("GW", range(CW.MODE), ["CW"]),
        ("GM", [GM.TAG_STEP], ["GR", "GX"]),
        ("LD", LD.RANGE, ["LQ", "LP", "IS", "PT", "PQ"]),
        ("LD", LD.VALUES, ["LQ"]),
        ("NT", range(NT.SEGMENT_2 + 1), ["TL", "CL", "XF", "LN", "ZS", "CP"]),
        ("TL", (TL.IMPEDANCE, TL.LENGTH), ["CL"]),
        ("ZS", (ZS.CIRCUIT, *ZS.VALUES), ["ZP"]),
        ("NE", (NE.GRID, *NE.COUNTS, *NE.FIRST_POINT, *NE.STEPS), ["NH"]),
        ("PT", (PT.STYLE, PT.FIRST_SEGMENT), ["PQ"]),
    ],
)
def test_cards_that_are_read_by_anothers_names_have_its_fields(card, fields, others):
    def names(name):
        return [CARDS[name].fields[index].name for index in fields]

    assert [names(other) for other in others] == [names(card)] * len(others)


@pytest.mark.parametrize(
    ("codes", "card", "field"),
    [
        (card_codes.TaperType, "GC", "type"),
        (card_codes.PatchShape, "SP", "shape"),
        (card_codes.GroundContact, "GE", "ground"),
        (card_codes.GroundType, "GN", "type"),
        (card_codes.CliffEdge, "GD", "cliff"),
        (card_codes.ExcitationType, "EX", "type"),
        ([card_codes.OFF, *card_codes.LoadType], "LD", "type"),
        (card_codes.CircuitType, "LQ", "circuit"),
        (card_codes.PatternMode, "RP", "mode"),
        (card_codes.CurrentListing, "PT", "style"),
    ],
)
def test_every_choice_that_a_card_offers_has_a_name(codes, card, field):
    (choices,) = (each.choices for each in CARDS[card].fields if each.name == field)
    assert list(codes) == list(choices)
