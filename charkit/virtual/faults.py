"""Things that go wrong with an instrument, on request."""

from collections.abc import Callable
from dataclasses import dataclass, field

from charkit.errors import InputError, require_choice

KINDS = (
    "timeout",  # the next reply is never sent
    "late",  # the next reply comes after `delay_s` real seconds, and later ones queue behind it
    "garbled",  # the next reply is corrupted
    "overflow",  # the next measurement gives the instrument's failure value
    "drop",  # the connection is closed, and the line is lost
    "dead",  # all connections are closed, and nothing is executed until `revive`
    "refuse",  # the next setting is refused
    "stuck",  # commands no longer switch the output off
    "trip",  # the output switches itself off
    "call",  # `action` runs before the line
    "runaway",  # a chamber heats whatever its set point
)


@dataclass(eq=False)
class Fault:
    """Fires once, at the first suitable line after `after_lines` lines and `after_s` on the clock."""

    kind: str
    after_lines: int = 0
    after_s: float = 0.0
    delay_s: float = 0.5
    action: Callable[[], object] | None = None
    fired: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        require_choice("fault", self.kind, KINDS)
        if self.kind == "call" and self.action is None:
            raise InputError("the fault 'call' needs an action")


def garble(reply: str) -> str:
    """Every other character is lost, so that no field survives."""
    return "".join(c if n % 2 else "~" for n, c in enumerate(reply or " "))
