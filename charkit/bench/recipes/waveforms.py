"""Chirps and files as waveforms."""

import math
from pathlib import Path

import numpy as np

from charkit.bench.recipes.steps import Chirp, FromFile, Waveform
from charkit.bench.safety.limits import Cell
from charkit.errors import InputError
from charkit.formats.load_profile import read_profile

_STEPS_PER_PERIOD = 8  # at the highest frequency, so that the staircase still resembles a sine
_MAX_STEPS = 1_000_000  # a waveform is stored whole with its job


def chirp(step: Chirp, cell: Cell) -> Waveform:
    """A sine whose frequency moves exponentially, and which leaves the cell at the charge where it began.

    With its amplitude fading, it takes the RC voltages and the hysteresis to zero (Rzepka et al. 2021, 4.2).
    """
    longest_s = 1.0 / (_STEPS_PER_PERIOD * max(step.start_hz, step.end_hz))
    count = math.ceil(step.duration_s / min(longest_s, step.sample_s or longest_s) - 1e-9)
    if count > _MAX_STEPS:
        raise InputError(f"the chirp would take {count:,} steps", remedy="lower its frequency or duration")
    progress = np.linspace(0.0, 1.0, count + 1)
    frequency_hz = step.start_hz * (step.end_hz / step.start_hz) ** progress
    periods = np.r_[0.0, np.cumsum(frequency_hz[1:] + frequency_hz[:-1]) * step.duration_s / count / 2]
    if periods[-1] < 1.0:
        raise InputError("the chirp is over before one period", remedy="make duration_s longer")
    # The charge is what is shaped, and with a whole number of half periods it ends at zero.
    phase = np.pi * periods * math.floor(2 * periods[-1]) / periods[-1]
    current = np.diff(np.sin(phase) / frequency_hz * (1.0 - progress * step.fade))
    return Waveform(
        ends_s=(progress[1:] * step.duration_s).tolist(),
        values=(-current * step.amperes(cell) / np.abs(current).max()).tolist(),
        unit="A",
    )


def from_file(step: FromFile, cell: Cell, folder: Path) -> tuple[Waveform, list[str]]:
    path = folder / Path(step.file).expanduser()
    ends_s, values, unit, notes = read_profile(path, step.stamps)
    scale = step.scale * {"C": cell.capacity_ah, "E": cell.energy_wh}.get(unit, 1.0)
    last = np.r_[np.diff(values) != 0, True]
    ends_s, values = ends_s[last], scale * values[last]
    waveform = Waveform(ends_s=ends_s.tolist(), values=values.tolist(), unit="A" if unit in "AC" else "W")
    return waveform, [f"{path.name}: {note}" for note in notes]
