"""`emulate`: instruments on 127.0.0.1, in real time."""

import math
from typing import TYPE_CHECKING

from charkit.cli.options import argument, option
from charkit.cli.terminal import complain
from charkit.errors import InputError, require_choice, require_fraction, require_positive

if TYPE_CHECKING:
    from charkit.virtual.faults import Fault

_TICK_S = 0.2
_CAPACITIES_AH = (1e-6, 1e6)


def emulate(
    models: list[str] = argument(
        "MODEL...", "Such as keithley-2450, or a part of the name. All share one cell."
    ),
    port: int = option("N", "The first instrument's port; 0 picks free ones.", default=0),
    capacity: float = option("AH", "The cell's capacity.", default=3.0),
    soc: float = option("X", "The cell's SOC at the start.", default=0.5),
    seed: int = option("N", "The seed of the noise.", default=0, min=0),
    fault: list[str] | None = option("KIND@SECONDS", "A fault of the first instrument, such as timeout@30."),
) -> None:
    """Serve emulated instruments with a virtual cell on 127.0.0.1."""
    import signal

    from charkit.bench.clock import RealClock
    from charkit.virtual.bench import VirtualBench, find_model
    from charkit.virtual.cell import VirtualCell

    names = [find_model(model) for model in models]
    require_positive("--capacity", capacity)
    if not _CAPACITIES_AH[0] <= capacity <= _CAPACITIES_AH[1]:
        raise InputError(f"--capacity is {capacity:g}, but must be from 1 µAh to 1 MAh")
    require_fraction("--soc", soc)
    faults = [_parse_fault(text) for text in fault or ()]
    if any(one.kind == "runaway" for one in faults) and "espec-chamber" not in names:
        raise InputError("the fault 'runaway' needs a chamber; add espec-chamber")

    clock = RealClock()
    stops: list[int] = []
    before = {
        number: signal.signal(number, lambda number, frame: stops.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        with VirtualBench(names, VirtualCell(capacity, soc), clock, seed=seed, port=port) as bench:
            for one in faults:
                bench.emulators[names.index("espec-chamber") if one.kind == "runaway" else 0].inject(one)
            print("\n".join(bench.resources), flush=True)
            complain("emulating", f"{', '.join(names)} on a {capacity:g} Ah cell; Ctrl-C stops")
            while not stops:
                clock.sleep(_TICK_S)
                bench.rig.advance()
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _parse_fault(text: str) -> "Fault":
    from charkit.virtual.faults import KINDS, Fault

    kind, at, seconds = text.partition("@")
    require_choice("fault", kind, [known for known in KINDS if known != "call"])
    try:
        after_s = float(seconds) if at else 0.0
    except ValueError:
        after_s = math.nan
    if not 0.0 <= after_s < math.inf:
        raise InputError(f"--fault {text}: the time must be a number of seconds from 0, as in {kind}@30")
    # A late reply must outlast the usual VISA timeout of 2 s.
    return Fault(kind, after_s=after_s, delay_s=3.0)
