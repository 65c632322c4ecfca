"""Circuit fits and parameter sets from real spectra.

Usage: python benchmarks/impedance_real.py [peer] [unattended] [drive] [--data FOLDER]    (default ../shared)
"""

import argparse
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from impedance.models.circuits import CustomCircuit

import charkit

CIRCUIT = "L0-R0-p(R1,CPE1)-p(R2,CPE2)-W1"
FOLDERS = ("25degC", "0degC", "n10degC", "n20degC")
CYCLES = ("Cycle_1", "US06", "HWFTa", "LA92")
COMPLETE = 54  # points
CAPACITY_AH = 2.9


def panasonic(root: Path, folder: str) -> list[charkit.Spectrum]:
    return charkit.read_spectra(root / "data/panasonic-18650pf" / folder / "eis")


def guess(spectrum: charkit.Spectrum) -> list[float]:
    """What one reads off a Nyquist plot: the intercept, the arcs' width, their apex and the tail's height."""
    omega, z = 2 * np.pi * spectrum.frequency_hz, spectrum.impedance_ohm
    height = -z.imag
    tops = [k for k in range(1, len(z) - 1) if height[k - 1] < height[k] >= height[k + 1] and height[k] > 0]
    apex = max(tops, key=height.__getitem__) if tops else len(z) - 1
    valley = apex + int(height[apex:].argmin())
    r0_ohm = z.real.min()
    first, second = (z.real[valley] - r0_ohm) * np.array([0.4, 0.6])
    arcs = [first, (30 * omega[apex]) ** -0.7 / first, 0.7, second, omega[apex] ** -0.9 / second, 0.9]
    return [z.imag[0] / omega[0], r0_ohm, *arcs, height[-1] * np.sqrt(omega[-1])]


def peer(root: Path) -> None:
    """impedance.py gets two guesses for each spectrum, and is credited with its better and its faster fit."""
    spectra = [one for folder in FOLDERS for one in panasonic(root, folder) if len(one) >= COMPLETE]
    began = time.process_time()
    charkit.fit_circuit(spectra[0], CIRCUIT)
    print(f"{len(spectra)} spectra; the first call takes {time.process_time() - began:.1f} s")
    rows, series = [], charkit.fit_spectra(spectra, CIRCUIT).fits
    for spectrum, in_series in zip(spectra, series, strict=True):
        f, z = spectrum.frequency_hz, spectrum.impedance_ohm
        began = time.process_time()
        ours = charkit.fit_circuit(spectrum, CIRCUIT)
        our_s, theirs = time.process_time() - began, []
        for start in (guess(spectrum), [2e-7, 0.02, 0.005, 1.0, 0.8, 0.01, 5.0, 0.8, 0.003]):
            began = time.process_time()
            model = CustomCircuit(CIRCUIT, initial_guess=start).fit(f, z, weight_by_modulus=True)
            theirs.append(
                (np.sqrt(np.mean(np.abs(model.predict(f) / z - 1) ** 2)), time.process_time() - began)
            )
        residual, their_s = np.min(theirs, axis=0)
        rows.append(
            (ours.residual / residual, in_series.residual / residual, our_s, their_s, their_s / our_s)
        )
        line = f"{spectrum.name}: {100 * ours.residual:5.2f} % in {1e3 * our_s:3.0f} ms"
        print(f"{line}; impedance.py {100 * residual:5.2f} % in {1e3 * their_s:5.0f} ms", flush=True)
    names = (
        "residual, ours over theirs",
        "the same as a series",
        "our CPU time, s",
        "their CPU time, s",
        "speed-up",
    )
    print(f"{'':28}   least  median    most")
    for name, column in zip(names, np.transpose(rows), strict=True):
        print(f"{name:28}" + "".join(f"{x:8.3f}" for x in np.percentile(column, [0, 50, 100])))
    ratios, _, our_s, their_s, _ = np.transpose(rows)
    print(f"better by over 2 %: {(ratios < 0.98).sum()}; speed-up in all: {their_s.sum() / our_s.sum():.1f}")


def unattended(root: Path) -> None:
    sets = {
        "DENSO": ["denso-nrel-eis/data.csv.gz"],
        "Zhang": [f"zhang2020-eis/EIS_state_{state}_25C01.txt.gz" for state in ("V", "IX")],
    }
    print("\nResiduals in % of |Z|, at the 5th, 50th, 95th and 100th percentile")
    for name, files in sets.items():
        spectra = [one for file in files for one in charkit.read_spectra(root / "data" / file)]
        for circuit in (None, CIRCUIT):
            began = time.process_time()
            batch = charkit.fit_spectra(spectra, circuit)
            spent, fits = time.process_time() - began, batch.fits
            residuals = np.percentile([100 * fit.residual for fit in fits], [5, 50, 95, 100]).round(2)
            causes = Counter(flag.cause for fit in fits for flag in {f.cause: f for f in fit.flags}.values())
            print(
                f"{name}, {'given' if circuit else 'chosen'} {fits[0].circuit}: {len(fits)} of {len(spectra)}"
            )
            print(f"  {residuals} in {spent:.0f} s; spectra with flags: {dict(causes)}")
            jumps = sum(any("cannot be followed" in note for note in fit.notes) for fit in fits)
            print(
                f"  Kramers-Kronig warnings: {sum(not fit.check.passed for fit in fits)}; jumps: {jumps}",
                flush=True,
            )


def drive(root: Path) -> None:
    """No pulse test or drive cycle goes into the sets. The EKF starts 20 points low."""

    def read(name: str) -> charkit.Log:
        return charkit.read_log(next((root / "data/panasonic-18650pf/25degC").glob(f"*{name}*.mat")))

    warm = panasonic(root, "25degC")
    every = warm + [one for folder in FOLDERS[1:] for one in panasonic(root, folder)]
    slow = charkit.fit([read("C20")], CAPACITY_AH).ocv
    cases = {
        "25 °C, OCV from the spectra's rests": (warm, None, 2),
        "the same with one pair": (warm, None, 1),
        "the same with three pairs": (warm, None, 3),
        "25 °C, OCV from the C/20 test": (warm, slow, 2),
        "four temperatures, OCV from the rests": (every, None, 2),
    }
    logs = [read(name) for name in CYCLES]
    print(f"\n{'':44}{'voltage RMSE, mV':^32}|{'SOC RMSE, points':^32}| inside 2σ, %")
    print(f"{'':44}" + 2 * ("".join(f"{name:>8}" for name in CYCLES) + "|"))
    for case, (spectra, ocv, pairs) in cases.items():
        (params,) = charkit.reduce_spectra(spectra, ocv, CAPACITY_AH, rc_pairs=pairs, soc0=1.0)
        results = [charkit.validate(params, log, soc0=1.0) for log in logs]
        voltages = "".join(f"{1e3 * one.voltage_rmse_v:8.1f}" for one in results)
        socs = "".join(f"{100 * one.scores['ekf'].soc_rmse:8.2f}" for one in results)
        inside = " ".join(f"{100 * one.scores['ekf'].coverage:.0f}" for one in results)
        print(f"{case:44}{voltages}|{socs}| {inside}", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (peer, unattended, drive)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for name in arguments.parts:
        parts[name](arguments.data)
