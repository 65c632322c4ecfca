"""The exported C filters: their code size, memory and time per step, and how closely they follow Python's.

Usage: python -m benchmarks.c_filter [--data FOLDER]    (from the top of the checkout; default ../shared)

It needs gcc, and arm-none-eabi-gcc for the sizes. The sets are fitted to the Panasonic 18650PF's logs.
"""

import argparse
import re
import tempfile
import time
from pathlib import Path

import numpy as np

import charkit
from charkit.estimators.estimator import samples_of
from tests.export.compiled import STRICT, build, in_c, run

METHODS = ("ekf", "dekf")
CORTEX_M4 = ("-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16", "-Os")
REPEATS = 20

TIMER = """
#include <stdio.h>
#include <time.h>
#include "cell.h"
static double rows[ROWS][4];
int main(void)
{
    cell_METHOD filter;
    cell_estimate estimate;
    double best = 1e9;
    if (fread(rows, sizeof rows, 1, stdin) != 1) return 1;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        const clock_t start = clock();
        cell_METHOD_init(&filter, 0, CELL_UNKNOWN, CELL_UNKNOWN, CELL_UNKNOWN);
        for (int k = 0; k < ROWS; k++) {
            const double *row = rows[k];
            if (cell_METHOD_step(&filter, row[0], row[1], row[2], row[3], &estimate)) return 1;
        }
        best = fmin(best, (double)(clock() - start) / CLOCKS_PER_SEC / ROWS);
    }
    return printf("%g", best) < 0;
}
"""


def step_s(folder: Path, method: str, single: bool, log: charkit.Log) -> float:
    (folder / "timer.c").write_text(TIMER.replace("METHOD", method))
    defines = (f"-DCELL_FLOAT={single:d}", f"-DROWS={len(log)}", f"-DREPEATS={REPEATS}")
    run("gcc", *STRICT, "-O2", *defines, "timer.c", "cell.c", "-lm", "-o", "timer", cwd=folder)
    return float(run(folder / "timer", input=np.column_stack(samples_of(log)).tobytes()))


def python_step_s(params: charkit.ParameterSet, method: str, log: charkit.Log) -> float:
    times_s = []
    for _ in range(REPEATS):
        estimator, start_s = charkit.Estimator(params, method), time.process_time()
        estimator.run(log)
        times_s.append(time.process_time() - start_s)
    return min(times_s) / len(log)


def sizes(folder: Path, method: str, single: bool) -> dict[str, int]:
    """In bytes, of one filter alone on a Cortex-M4. The stack is its deepest chain, without the library's."""
    gcc = ("arm-none-eabi-gcc", *STRICT, *CORTEX_M4, f"-DCELL_FLOAT={single:d}")
    (folder / "state.c").write_text(f'#include "cell.h"\ncell_{method} state;\n')
    apart = ("-ffunction-sections", "-fdata-sections", "-fcallgraph-info=su")
    run(*gcc, *apart, "-c", "cell.c", cwd=folder)
    run(*gcc, "-fno-common", "-c", "state.c", cwd=folder)
    kept = [f"-Wl,-u,cell_{method}_{verb}" for verb in ("init" + "_float" * single, "step", "interrupt")]
    link = (*gcc, "-nostartfiles", "-Wl,--gc-sections", f"-Wl,-e,cell_{method}_step", *kept, "cell.o")
    run(*link, "-nostdlib", "-Wl,--unresolved-symbols=ignore-all", "-o", "own.elf", cwd=folder)
    run(*link, "--specs=nano.specs", "-lm", "-o", "all.elf", cwd=folder)
    own, whole, state = (
        {name: int(n) for name, n in re.findall(r"\.(\w+) +(\d+)", listed.decode())}
        for listed in (run("arm-none-eabi-size", "-A", folder / f) for f in ("own.elf", "all.elf", "state.o"))
    )
    return {
        "code": own["text"],
        "tables": own["rodata"],
        "library": whole["text"] + whole["rodata"] - own["text"] - own["rodata"],
        "state": state["bss"],
        "stack": deepest((folder / "cell.ci").read_text(), f"cell_{method}_step"),
    }


def deepest(graph: str, function: str) -> int:
    name = re.escape(function)
    own = re.search(rf'title: "{name}" label: "[^"]*?(\d+) bytes', graph)
    called = set(re.findall(rf'sourcename: "{name}" targetname: "([^"]+)"', graph))
    return int(own[1] if own else 0) + max((deepest(graph, one) for one in called), default=0)


def report(title: str, params: charkit.ParameterSet, drives: list[charkit.Log]) -> None:
    print(f"\n{title}: {params.rc_pairs} RC pairs, R0 as {params.tables['r0_ohm']}")
    print("filter  type      code  tables library   state   stack  µs/step  × Python  largest SOC difference")
    with tempfile.TemporaryDirectory() as name:
        charkit.export_set(params, (folder := Path(name)) / "cell.c")
        for single in (True, False):
            program = build("gcc", folder, single, "-O2")
            for method in METHODS:
                apart = max(
                    abs(in_c(program, 0, method, [log], soc0)[:, 0] - ours.soc).max()
                    for log in drives
                    for soc0 in (None, 0.5)
                    for ours in [charkit.estimate(params, log, method, soc0)]
                )
                time_s, own_s = (
                    step_s(folder, method, single, drives[0]),
                    python_step_s(params, method, drives[0]),
                )
                row = "".join(f"{size:8}" for size in sizes(folder, method, single).values())
                kind = "float" if single else "double"
                print(
                    f"{method:8}{kind:6}{row}{1e6 * time_s:9.2f}{time_s / own_s:10.1f}{apart:10.0e}",
                    flush=True,
                )


def main(shared: Path) -> None:
    def read(folder: str, *names: str) -> list[charkit.Log]:
        place = shared / "data/panasonic-18650pf" / folder
        return [charkit.read_log(next(place.glob(f"*{name}*.mat"))) for name in names]

    pulses, drives = read("25degC", "HPPC"), read("25degC", "US06", "HWFT", "LA92")
    report("25 °C", charkit.fit(pulses, capacity_ah=2.9, rc_pairs=2), drives)
    logs = [*pulses, *read("0degC", "HPPC"), *read("n10degC", "HPPC"), *read("25degC", "Cycle_1")]
    drives += [*read("0degC", "US06", "HWFET"), *read("n10degC", "US06", "UDDS")]
    report("-10 to 25 °C", charkit.fit(logs, capacity_ah=2.9), drives)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    main(parser.parse_args().data)
