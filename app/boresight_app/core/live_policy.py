"""How long a model takes to solve, which decides whether it is solved as the user types."""

from boresight import progress
from boresight_app.core.steps import Reading, Solved

LIVE_SECONDS = 0.5  # a slower model is not solved as the user types, unless Live is chosen
_INSTANT_SECONDS = 0.1  # a slower model waits for a pause in typing
_INSTANT_CHARACTERS = 50_000  # a longer deck waits too, since even reading it takes time
_MOST_SLOWDOWN = 20.0  # limits how far one slow solve can raise the estimates


class LivePolicy:
    """Estimates the time of a solve from the engine's forecast and the last measured time."""

    def __init__(self) -> None:
        self.chosen: bool | None = None  # the user's choice of Live; None leaves it to the model
        self._slowdown = 1.0  # measured time over expected time, for this model
        self._limit_seconds = LIVE_SECONDS
        self._timing_is_fair = False  # the first solve also waits for kernels to load

    def restart(self) -> None:
        """Forget the last model's timing.

        If the user forced Live on, it becomes automatic again, since the next model may be slow.
        """
        self._slowdown, self._limit_seconds = 1.0, LIVE_SECONDS
        if self.chosen:
            self.chosen = None

    def _estimated_seconds(self, reading: Reading | None) -> float:
        return reading.expected_seconds * self._slowdown if reading else 0.0

    def live(self, reading: Reading | None) -> bool:
        """Say whether to solve as the user types: as chosen, or else if the model is quick."""
        return (
            self._estimated_seconds(reading) < self._limit_seconds
            if self.chosen is None
            else self.chosen
        )

    def instant(self, reading: Reading | None, text: str) -> bool:
        """Say whether a solve is over so soon that it is better finished than cancelled."""
        return (
            self._estimated_seconds(reading) < _INSTANT_SECONDS and len(text) < _INSTANT_CHARACTERS
        )

    def note_stage(self, stage: str) -> None:
        """Note a stage of the solve, so that time spent compiling is not blamed on the model."""
        if stage == progress.COMPILING:
            self._timing_is_fair = False

    def note_solve(self, solved: Solved) -> None:
        """Correct later estimates by the time that this solve took."""
        # If the wires' solution was reused, the time says nothing of their cost.
        if solved.reading.wires_are_solved:
            return
        # Once it is live, one slow solve on a busy computer must not switch it off.
        self._limit_seconds = LIVE_SECONDS * (2 if self.live(solved.reading) else 1)
        if self._timing_is_fair:
            expected = max(solved.reading.expected_seconds, 1e-9)
            self._slowdown = min(solved.seconds / expected, _MOST_SLOWDOWN)
        self._timing_is_fair = True
