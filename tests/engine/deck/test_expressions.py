import random

import pytest

from boresight.deck.expressions import evaluate
from boresight.problems import Refusal


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1+2*3^2", 19),
        ("-2^2", -4),
        ("2^-1", 0.5),
        ("1D3", 1000),
        ("sin(30)+cos(60)", 1),
        ("atn(1)", 45),
        ("sqr(16)+log(exp(1))+log10(100)", 7),
        ("int(-1.5)+fix(-1.5)+sgn(-3)+abs(-4)", 0),
        ("mod(7,4) + 7 mod 4", 6),
        ("-68 ft", -20.7264),
        ("1/2in", 0.0127),
        ("1/2in/ft", 1 / 24),
        ("100pF", 1e-10),
        ("#12", 0.0010263),
        ("#12/ft", 0.0033670),
        ("LAMBDA/2", 5),
        ("(" * 100 + "1" + ")" * 100, 1),
    ],
)
def test_value(text, value):
    assert evaluate(text, {"lambda": 10}) == pytest.approx(value, rel=1e-4, abs=1e-20)


def test_a_symbol_wins_over_a_unit():
    assert evaluate("2*in", {"in": 7}) == 14


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9^9^9^9", "too large"),
        ("1/0", "divides by zero"),
        ("sqr(-1)", "no value"),
        ("height", "not defined"),
        ("(1", "not closed"),
        ("__import__(1)", "not a function"),
        ("(" * 5000, "limit of 200"),
    ],
)
def test_refusal_names_its_cause(text, cause):
    with pytest.raises(Refusal, match=cause):
        evaluate(text, {})


def test_random_text_gives_a_finite_number_or_a_refusal():
    rng, values = random.Random(1), 0
    pieces = [*"0129.+-*/^(), #e", "sin(", "log(", "mod", "ft", "a", "1e29"]
    for _ in range(5000):
        try:
            assert (
                abs(evaluate("".join(rng.choices(pieces, k=rng.randint(1, 8))), {"a": 2})) <= 1e30
            )
            values += 1
        except Refusal as refusal:
            assert str(refusal)
    assert values > 200
