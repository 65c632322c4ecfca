"""Accuracy on real cells, on data that was not fitted.

Usage: python benchmarks/accuracy.py [PART...] [--data FOLDER]    (the public data sets; default ../shared)
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np

import charkit
from charkit.fitting.replay import replay
from charkit.preprocess.segments import find_segments

CYCLES = {
    "25degC": ("Cycle_1", "US06", "HWFTa", "LA92"),
    "0degC": ("Cycle_1", "US06", "HWFET"),
    "n10degC": ("UDDS", "US06", "HWFET"),
    "n20degC": ("Cycle_1", "US06"),
    "n20degC-rising": ("Cycle_1",),
}


def rms_mv(errors_v: np.ndarray) -> float:
    return 1e3 * float(np.sqrt(np.nanmean(errors_v**2)))


def without(log: charkit.Log, hidden: np.ndarray) -> charkit.Log:
    return charkit.Log(log.time_s, log.current_a, np.where(hidden, np.nan, log.voltage_v))


def read_panasonic(root: Path, folder: str, name: str) -> charkit.Log:
    return charkit.read_log(next((root / "data/panasonic-18650pf" / folder).glob(f"*{name}*.mat")))


def panasonic(root: Path) -> None:
    """Fitted on pulse tests alone."""
    pulses = {folder: read_panasonic(root, folder, "HPPC") for folder in list(CYCLES)[:4]}
    cases = {
        "25 °C alone": (["25degC"], ["25degC"]),
        "four temperatures": (list(pulses), list(CYCLES)),
        "all but 0 °C": ([folder for folder in pulses if folder != "0degC"], ["0degC"]),
    }
    for case, (fitted, scored) in cases.items():
        began = time.perf_counter()
        params = charkit.fit([pulses[folder] for folder in fitted], capacity_ah=2.9)
        print(f"\nPanasonic 18650PF, {case}: {params.rc_pairs} RC pairs, {time.perf_counter() - began:.0f} s")
        for folder in scored:
            logs = {name: read_panasonic(root, folder, name) for name in CYCLES[folder]}
            errors_mv = {
                name: rms_mv(charkit.simulate(params, log, 1.0).voltage_v - log.voltage_v)
                for name, log in logs.items()
            }
            errors_mv["mean"] = np.mean(list(errors_mv.values()))
            print(f"{folder:15}", *(f"{name} {mv:.1f} mV" for name, mv in errors_mv.items()), sep="  ")


def a123(root: Path) -> None:
    """Fitted on the slow discharge and charge, and on the dynamic test with a part of its voltage hidden."""
    folder = root / "data/a123-lfp-plett"
    print("\nA123 LFP: RMSE on the hidden part, in mV, with and without hysteresis")
    for name in ("P45", "P25", "P05", "N15"):
        slow = [charkit.read_log(folder / f"A123_OCV_{name}_S{n}.csv.gz") for n in (1, 3)]
        log = charkit.read_log(next(folder.glob(f"A123_DYN_*_{name}_s1.csv.gz")))
        share = np.arange(len(log)) / len(log)
        for split, hidden in {"every other tenth": 10 * share % 2 >= 1, "second half": share >= 0.5}.items():
            blind = without(log, hidden)
            found = []
            for hysteresis in (None, False):
                params = charkit.fit([*slow, blind], hysteresis=hysteresis)
                errors_v = replay(params, log, params.provenance.runs[-1]).voltage_v - log.voltage_v
                half_gap = params.at(0.5).get("hysteresis_v")
                found.append(
                    f"{rms_mv(errors_v[hidden]):6.1f} ({rms_mv(errors_v[hidden & (share < 0.9)]):5.1f} "
                    f"before the last tenth; M {1e3 * half_gap.value if half_gap else 0.0:4.1f})"
                )
            print(f"{name} {split:18}", *found, flush=True)


def calce(root: Path) -> None:
    """The OCV test is of another cell than the drive cycles."""
    folder = root / "data/calce-inr18650-20r/25degC"
    ocv, dst, us06 = (charkit.read_log(next(folder.glob(name))) for name in ("*OCV*", "*DST_80*", "*US06*"))
    result = charkit.validate(params := charkit.fit([ocv, dst]), us06)
    errors_v = result.simulation.voltage_v - us06.voltage_v
    print(f"\nCALCE INR18650-20R: {params.rc_pairs} RC pairs, {params.capacity_ah:.3f} Ah")
    above_mv = rms_mv(errors_v[result.simulation.soc > 0.15])
    print(f"US06: {1e3 * result.voltage_rmse_v:.1f} mV; {above_mv:.1f} mV above 15 % SOC")


def bitrode(root: Path) -> None:
    """Each group of pulses in turn is hidden from the fit, and then predicted."""
    log = charkit.read_log(root / "formats/cycler/bitrode_hppc.csv")
    params = charkit.fit([log], capacity_ah=33)
    assert params.provenance and log.voltage_v is not None
    rested = [s.stop for s in find_segments(log) if s.kind == "rest" and s.duration_s > 3000]
    errors_v = []
    for first in rested:
        hidden = (log.time_s >= log.time_s[first]) & (log.time_s < log.time_s[first] + 80.0)
        blind = without(log, hidden)
        other = charkit.fit([blind], capacity_ah=33)
        run = replay(other, log, other.provenance.runs[0])
        errors_v.append(np.sqrt(np.mean((run.voltage_v - log.voltage_v)[hidden] ** 2)))
    r0_ohm = params.at(0.5)["r0_ohm"].value
    print(f"\n33 Ah cell: {params.rc_pairs} RC pairs, R0 {1e3 * r0_ohm:.2f} mΩ at half charge")
    print(f"fitted to {1e3 * params.provenance.runs[0].rmse_v:.1f} mV; hidden pulses, full to empty, in mV:")
    print(*(f"{1e3 * error_v:.1f}" for error_v in errors_v))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (panasonic, a123, calce, bitrode)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    warnings.simplefilter("ignore", charkit.InputWarning)
    arguments = parser.parse_args()
    for chosen in arguments.parts or parts:
        parts[chosen](arguments.data)
