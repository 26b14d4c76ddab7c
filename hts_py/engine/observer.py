"""How a run tells its caller what is happening."""


class Observer:
    """Ignores everything. The command line overrides it to draw progress."""

    def heading(self, text: str) -> None:
        """A sweep moves on to its next point."""

    def recompute(self, name: str, reason: str) -> None:
        """A stage that has run before is about to run again."""

    def begin(self, name: str) -> None:
        """A stage or a download starts its work."""

    def progress(self, done: int, total: int) -> None:
        """Of the current step."""

    def message(self, text: str, *, warning: bool = False) -> None:
        """A line of the log."""

    def end(self, name: str, outcome: str) -> None:
        """A stage is over, or was not needed."""
