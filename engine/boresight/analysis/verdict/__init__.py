"""Checking an answer: its power balance, a second solve, and what both solvers would miss."""

from boresight.analysis.verdict.judging import verdict_of
from boresight.verdict import Answer, Comparison, Status, Verdict

__all__ = ["Answer", "Comparison", "Status", "Verdict", "verdict_of"]
