"""The work that two checkouts are compared on. It uses only the public interface, so any release can do it.

As a script it serves one checkout: for each case that it reads, it writes the results and the CPU time.
A case is a function that prepares, and returns the work to be timed and a function that picks its results.
"""

import json
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from functools import cache, partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

import charkit

DATA = Path(__file__).absolute().parents[3] / "shared" / "data"
METHODS = ("coulomb", "ekf", "sif", "dekf", "dual-kf", "dual-sif", "joint-ekf", "ukf", "adaptive-ekf")
CIRCUIT = "L0-R0-p(R1,CPE1)-p(R2,CPE2)-W1"
_KEPT = 200  # values of a long array
_SHORTEST_S = 0.3  # quicker work is repeated for this long

Case = tuple[Callable[[], Any], Callable[[Any], dict[str, Any]]]


@cache
def panasonic(name: str, folder: str = "25degC") -> charkit.Log:
    return charkit.read_log(next((DATA / "panasonic-18650pf" / folder).glob(f"*{name}*.mat")))


@cache
def panasonic_set() -> charkit.ParameterSet:
    """The older checkout's fit, so that a change in the fitter does not show as one in the filters."""
    if not Path("set.json").exists():
        charkit.export_set(charkit.fit([panasonic("HPPC")], 2.9), "set.json")
    return charkit.read_sets("set.json")[0]


def picked(names: str, result: Any) -> dict[str, Any]:
    return {name: value for name in names.split() if (value := getattr(result, name)) is not None}


def of_set(params: charkit.ParameterSet) -> dict[str, Any]:
    values = {name: table.value for name, table in params.tables.items()}
    sigmas = {f"σ of {name}": table.sigma for name, table in params.tables.items()}
    return values | sigmas | {"rmse_v": [run.rmse_v for run in params.provenance.runs]}


def of_fits(fits: list[Any]) -> dict[str, Any]:
    names = sorted({name for fit in fits for name in fit.parameters})
    return {name: [fit.parameters[name].value for fit in fits if name in fit.parameters] for name in names}


def fit_panasonic(*folders: str, **options: Any) -> Case:
    return partial(charkit.fit, [panasonic("HPPC", folder) for folder in folders], 2.9, **options), of_set


def fit_a123() -> Case:
    folder = DATA / "a123-lfp-plett"
    logs = [charkit.read_log(folder / f"A123_OCV_P25_S{n}.csv.gz") for n in (1, 3)]
    logs.append(charkit.read_log(folder / "A123_DYN_50_P25_s1.csv.gz", sign="discharge-positive"))
    return partial(charkit.fit, logs), of_set


def fit_lg() -> Case:
    names = "549_C20DisCh.csv.gz", "551_Cap_1C.csv.gz"
    return partial(charkit.fit, [charkit.read_log(DATA / "lg-18650hg2/25degC" / n) for n in names]), of_set


def pulses() -> Case:
    return partial(charkit.fit_pulses, panasonic("HPPC")), lambda found: of_fits(found.pulses)


def simulate() -> Case:
    return partial(charkit.simulate, panasonic_set(), panasonic("LA92")), partial(picked, "voltage_v soc")


def estimate(method: str) -> Case:
    work = partial(charkit.estimate, panasonic_set(), panasonic("US06"), method, 0.8)
    return work, partial(picked, "soc soc_sigma voltage_v capacity_ah r0_ohm")


def validate() -> Case:
    work = partial(charkit.validate, panasonic_set(), panasonic("US06"), ["ekf", "dekf"], trials=3)
    return work, lambda found: {name: one.soc_rmse for name, one in found.scores.items()}


def spectra(circuit: str | None, number: int | None) -> Case:
    measured = charkit.read_spectra(DATA / "panasonic-18650pf/25degC/eis")[:number]
    return partial(charkit.fit_spectra, measured, circuit), lambda found: of_fits(found.fits)


def reading() -> Case:
    if not Path("long.csv").exists():
        time_s = np.arange(1_000_000) / 10
        current_a = 2 * np.sign(np.sin(time_s / 30))
        voltage_v = 3.7 + 0.03 * current_a + np.random.RandomState(0).normal(0, 1e-3, len(time_s))
        rows, header = np.c_[time_s, current_a, voltage_v], "time_s,current_a,voltage_v"
        np.savetxt("long.csv", rows, "%.1f,%.4f,%.5f", header=header, comments="")
    return partial(charkit.read_log, "long.csv"), partial(picked, "time_s current_a voltage_v")


def command(*words: str) -> str:
    call = [sys.executable, "-m", "charkit", *words]
    return subprocess.run(call, capture_output=True, check=True, encoding="utf-8").stdout


def bench() -> Case:
    databases = (f"--db=bench-{os.getpid()}-{n}.db" for n in count())
    return (
        lambda: json.loads(
            command("run", "capacity", "--cell=V1", "--bench=virtual", next(databases), "--json")
        ),
        lambda run: {key: run[key] for key in ("duration_s", "throughput_ah", "capacity_ah")},
    )


def list_sets() -> Case:
    db = f"sets-{os.getpid()}.db"
    for n in range(10):
        charkit.save_set(panasonic_set(), f"A{n}", db)
    return partial(command, "list", "sets", f"--db={db}"), lambda text: {"lines": text.count("\n")}


CASES: dict[str, Callable[[], Case]] = {
    "fit/panasonic": partial(fit_panasonic, "25degC"),
    "fit/temperatures": partial(fit_panasonic, "25degC", "0degC", "n10degC", rc_pairs=2),
    "fit/a123": fit_a123,
    "fit/lg": fit_lg,
    "pulses": pulses,
    **{
        f"optimizers/{name}": partial(fit_panasonic, "25degC", rc_pairs=2, soc_points=1, optimizer=name)
        for name in ("least-squares", "nelder-mead", "sa-pso")
    },
    "simulate": simulate,
    **{f"estimate/{method}": partial(estimate, method) for method in METHODS},
    "validate": validate,
    "eis/given": partial(spectra, CIRCUIT, None),
    "eis/chosen": partial(spectra, None, 3),
    "reading": reading,
    "bench": bench,
    "commands/list-sets": list_sets,
    "commands/help": lambda: (partial(command, "--help"), lambda text: {}),
}


def cpu_s() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def thinned(values: Any) -> list[float]:
    values = np.ravel(values).astype(float)
    return values[np.linspace(0, len(values) - 1, min(_KEPT, len(values))).astype(int)].tolist()


def serve() -> None:
    warnings.simplefilter("ignore", charkit.InputWarning)
    prepared = cache(lambda name: CASES[name]())
    for line in sys.stdin:
        (work, pick), times_s = prepared(line.strip()), []
        while sum(times_s) < _SHORTEST_S:
            began_s = cpu_s()
            result = work()
            times_s.append(cpu_s() - began_s)
        results = {name: thinned(values) for name, values in pick(result).items()}
        print(json.dumps({"cpu_s": min(times_s), "results": results}), flush=True)


if __name__ == "__main__":
    serve()
