"""Checking an answer: its power balance, a second solve, and what both solvers would miss.

`judging` directs the checks. `second_model` makes the model for the second solve, and `comparing`
measures how far the two answers differ. If it is too far, `causes` looks for the reason by
experiment, and `suspects` by the geometry. `balance` and `shared_errors` need no second method, and
`wording` writes the sentences.
"""

from boresight.analysis.verdict.judging import verdict_of
from boresight.verdict import Answer, Comparison, Status, Verdict

__all__ = ["Answer", "Comparison", "Status", "Verdict", "verdict_of"]
