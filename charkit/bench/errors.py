"""What ends a run early."""


class BenchError(Exception):
    """An instrument, the cell or the store is not as it must be. The message is the run's cause."""


class LinkError(BenchError):
    """No reply came, or one that makes no sense. The next reply on that link cannot be trusted either."""


class Interrupted(BenchError):
    """The user or the system asked the run to stop."""


class Stalled(BenchError):
    """The computer was suspended or frozen while a current flowed."""
