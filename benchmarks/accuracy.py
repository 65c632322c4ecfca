"""Accuracy on real cells, on data that was not fitted.

Usage: python benchmarks/accuracy.py [FOLDER]    (the public data sets; default ../shared)
"""

import sys
from pathlib import Path

import numpy as np

import charkit
from charkit.model.segments import find_segments

CYCLES = ("Cycle_1", "US06", "HWFTa", "LA92")
CUTS = (0.15, 0.3, 0.45, 0.6)  # how far into a cycle the mid-drive runs start


def panasonic(folder: Path, cycles: tuple[str, ...]) -> None:
    def read(name: str) -> charkit.Log:
        return charkit.read_log(next(folder.glob(f"*{name}*.mat")))

    params = charkit.fit([read("HPPC")], capacity_ah=2.9)
    print(f"\nPanasonic 18650PF, {folder.name}: {params.rc_pairs} RC pairs")
    print("           model mV | from full: RMSE  2σ %     σ | mid-drive: RMSE  2σ %     σ")
    rows = []
    for name in cycles:
        log = read(name)
        whole = charkit.validate(params, log, soc0=1.0)
        firsts = [int(cut * len(log)) for cut in CUTS]
        parts = [charkit.validate(params, log[k:], soc0=whole.simulation.soc[k]) for k in firsts]
        scores = [run.scores["ekf"] for run in (whole, *parts)]
        percent = 100 * np.array([(score.soc_rmse, score.coverage, score.mean_sigma) for score in scores])
        rows.append([1e3 * whole.voltage_rmse_v, *percent[0], *percent[1:].mean(axis=0)])
    for name, row in zip((*cycles, "mean"), (*rows, np.mean(rows, axis=0)), strict=True):
        print("{:10} {:8.1f} | {:15.2f} {:5.0f} {:5.2f} | {:15.2f} {:5.0f} {:5.2f}".format(name, *row))


def bitrode(path: Path) -> None:
    """Each group of pulses in turn is hidden from the fit, and then predicted."""
    log = charkit.read_log(path)
    params = charkit.fit([log], capacity_ah=33)
    assert params.provenance and log.voltage_v is not None
    rested = [s.stop for s in find_segments(log) if s.kind == "rest" and s.duration_s > 3000]
    errors_v = []
    for first in rested:
        hidden = (log.time_s >= log.time_s[first]) & (log.time_s < log.time_s[first] + 80.0)
        blind = charkit.Log(log.time_s, log.current_a, np.where(hidden, np.nan, log.voltage_v))
        other = charkit.fit([blind], capacity_ah=33)
        assert other.provenance
        run = charkit.simulate(other, log, other.provenance.runs[0].soc0)
        errors_v.append(np.sqrt(np.mean((run.voltage_v - log.voltage_v)[hidden] ** 2)))
    r0_ohm = params.at(0.5)["r0_ohm"].value
    print(f"\n33 Ah cell: {params.rc_pairs} RC pairs, R0 {1e3 * r0_ohm:.2f} mΩ at half charge")
    print(f"fitted to {1e3 * params.provenance.runs[0].rmse_v:.1f} mV; hidden pulses, full to empty, in mV:")
    print(*(f"{1e3 * error_v:.1f}" for error_v in errors_v))


if __name__ == "__main__":
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[2] / "shared"
    panasonic(root / "data/panasonic-18650pf/25degC", CYCLES)
    panasonic(root / "data/panasonic-18650pf/0degC", ("Cycle_1", "US06", "HWFET"))
    bitrode(root / "formats/cycler/bitrode_hppc.csv")
