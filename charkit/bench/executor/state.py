"""Where a procedure stands. It is committed with the samples, and is all that a resumed run needs."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from charkit.bench.safety.limits import Cell


@dataclass
class Loop:
    index: int  # of its first op
    start_s: float
    start_ah: float
    passes: int = 0
    # The extreme voltages at which its steps have ended.
    lowest_v: float | None = None
    highest_v: float | None = None


@dataclass
class State:
    # The last row. Time and charge count from the start of the procedure.
    time_s: float = 0.0
    wall_s: float = 0.0
    charge_ah: float = 0.0
    throughput_ah: float = 0.0
    current_a: float = 0.0
    voltage_v: float | None = None
    temperature_c: float | None = None

    # The place in the plan.
    index: int = 0
    loops: list[Loop] = field(default_factory=list)
    step_s: float | None = None  # when the step began, less any time that it was paused; None before it
    step_ah: float = 0.0
    paused_s: float = 0.0  # all such time

    # The run that the rows go to.
    run_name: str = ""
    run_purpose: str = "fit"
    run_s: float | None = None  # its first row; None until it has one
    run_ah: float = 0.0

    # The cell.
    full_ah: float | None = None  # the count at which it was last full
    counted: bool = True  # whether all charge since then was measured
    capacity_ah: float | None = None
    low_v: float | None = None  # its voltage since its last long rest, which brackets its OCV
    high_v: float | None = None
    loaded_s: float = 0.0  # when a current last flowed

    # The instruments.
    demand_a: float = 0.0
    bound_v: float = 0.0
    output_off: bool = False  # confirmed, after the last row
    climate: int | None = None  # the index of the chamber step in force
    soak_owed: bool = False  # the chamber left its set point during a gap
    throttled: bool = False  # the user has been told that a current was cut back

    @property
    def depth_ah(self) -> float | None:
        """How far below full the cell is, if that is known for certain."""
        return self.full_ah - self.charge_ah if self.full_ah is not None and self.counted else None

    def usable_ah(self, cell: Cell) -> float:
        return self.capacity_ah or cell.capacity_ah

    def soc(self, cell: Cell) -> float | None:
        return None if self.full_ah is None else 1.0 + (self.charge_ah - self.full_ah) / self.usable_ah(cell)

    def dump(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def load(cls, data: dict[str, Any]) -> "State":
        return replace(cls(**data), loops=[Loop(**loop) for loop in data["loops"]])
