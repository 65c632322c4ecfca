"""Every fault on every cycler, at random moments: python benchmarks/faults.py [ROUNDS]

Each trial runs a procedure in a process of its own, against emulators on a shared virtual clock. After the
fault the bench is left alone for up to a day, and then the run is resumed. It needs Linux.
"""

import multiprocessing
import os
import random
import resource
import signal
import sqlite3
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from charkit.bench.bench_file import Bench, load_bench
from charkit.bench.clock import SharedClock
from charkit.cli import operating
from charkit.virtual.bench import VirtualBench
from charkit.virtual.dry_run import cell_like
from charkit.virtual.faults import Fault
from charkit.virtual.instruments.emulator import Emulator

CYCLERS = {
    "Keithley 2450": {"cycler": "keithley-2450", "impedance": "palmsens-emstat4"},
    "Keithley 2461": {"cycler": "keithley-2461", "impedance": "hioki-bt4560"},
    "Keithley 2400": {"cycler": "keithley-2400", "impedance": "hioki-bt4560"},
    "SM15K": {"cycler": "delta-sm15k", "impedance": "palmsens-emstat4"},
    "Rigol pair": {"charger": "rigol-dp832", "load": "rigol-dl3021", "impedance": "palmsens-emstat4"},
}
_SIGNALS = {"Ctrl-C": signal.SIGINT, "SIGTERM": signal.SIGTERM, "kill -9": signal.SIGKILL}
_OF_INSTRUMENTS = ("timeout", "late", "garbled", "overflow", "drop", "dead", "refuse", "trip", "stuck")
FAULTS = (*_SIGNALS, "exception", "full disk", *_OF_INSTRUMENTS)

_TIMEOUT_S, _PATIENT_S = 0.4, 3.0  # the second outlasts a busy machine, where no fault waits for a timeout
_CELL = """
[cells.A1]
capacity_ah = 0.5
full_v = 4.2
empty_v = 3.0
max_voltage_v = 4.25
min_voltage_v = 2.9
max_charge_a = 0.8
max_discharge_a = 1.0
min_temperature_c = 0
max_temperature_c = 45
"""
_RECIPE = """
steps = [
    { do = "chamber", temperature_c = 25, soak_s = 20 },
    { do = "cccv", current_c = 1.5, sample_s = 10, until.current_below_c = 0.1 },
    { do = "rest", sample_s = 10, until.time_s = 60 },
    { do = "eis", highest_hz = 100, lowest_hz = 1, points_per_decade = 2 },
    { do = "repeat", times = 2, steps = [
        { do = "current", current_c = -1.9, until.time_s = 10 },
        { do = "current", current_c = 1.5, until.time_s = 10 },
    ] },
    { do = "power", power_e = -1.5, sample_s = 10, until.soc_below = 0.5 },
    { do = "chirp", amplitude_c = 1, start_hz = 0.01, end_hz = 0.05, duration_s = 100 },
    { do = "current", current_c = -1.9, sample_s = 10 },
    { do = "rest", sample_s = 10, until.time_s = 30 },
    { do = "current", current_c = -1.9, until.time_s = 20 },
    { do = "current", current_c = 1, sample_s = 10, until.charge_fraction = 0.05 },
]
"""
_SLOW_SLEEPS = 3
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(["charkit.cli.operating", "alembic.command", "alembic.config"])


class TrialClock(SharedClock):
    """Commits follow real time. So before a process is to lose what it has not committed, its sleeps are
    made real enough for it to keep up as it would on a bench.
    """

    def __init__(self) -> None:
        super().__init__()
        self.slow_sleeps = _PROCESSES.RawValue("i", -1)
        self.broken = _PROCESSES.RawValue("b", False)
        self.owner = os.getpid()

    def sleep(self, seconds: float) -> None:
        if os.getpid() != self.owner and seconds > 0:
            if self.broken.value:
                self.broken.value = False
                raise ZeroDivisionError("injected")
            if self.slow_sleeps.value >= 0:
                time.sleep(0.22)
                self.slow_sleeps.value += 1
        super().sleep(seconds)


@dataclass
class Trial:
    cycler: str
    fault: str | None
    seed: int
    complaints: list[str] = field(default_factory=list)
    fired: bool = False
    warned: bool = False  # that an output is not confirmed off
    count_error: float | None = None  # of the capacity; None if a gap's charge had to be estimated
    transcripts: list[list[str]] = field(default_factory=list)

    def require(self, condition: object, complaint: str) -> None:
        if not condition:
            self.complaints.append(complaint)


def try_fault(cycler: str, fault: str | None, seed: int) -> Trial:
    trial, chance = Trial(cycler, fault, seed), random.Random(f"{cycler} {fault} {seed}")
    with tempfile.TemporaryDirectory() as name:
        folder, clock = Path(name), TrialClock()
        bench = _write_bench(folder, cycler, _TIMEOUT_S if fault in _OF_INSTRUMENTS else _PATIENT_S)
        cell = cell_like(bench.cell("A1"))
        cell.soc = 0.85
        models = [device.profile.emulator or "" for device in bench.devices.values()]
        with VirtualBench(models, cell, clock, seed=seed) as emulators:
            _Scene(trial, chance, folder, bench.at(emulators.resources), emulators, clock).play()
    return trial


class _Scene:
    def __init__(
        self,
        trial: Trial,
        chance: random.Random,
        folder: Path,
        bench: Bench,
        emulators: VirtualBench,
        clock: TrialClock,
    ) -> None:
        self.trial, self.chance, self.folder, self.bench = trial, chance, folder, bench
        self.emulators, self.rig, self.clock = emulators.emulators, emulators.rig, clock
        self.pid, self.committed, self.fault_s = 0, [], 0.0

    def play(self) -> None:
        trial = self.trial
        for emulator in self.emulators:
            emulator.transcript = []
        fault = self._arm() if trial.fault else None
        first = self._run(None)
        trial.transcripts = [list(emulator.transcript or ()) for emulator in self.emulators]
        trial.fired = bool(fault and fault.fired)
        trial.warned = bool(first and first["unsafe"])
        rows = self._rows()
        self._judge_ending(first, rows)

        self.clock.slow_sleeps.value = -1
        self.clock.sleep(10 ** self.chance.uniform(0.5, 4.94))
        self.rig.advance()
        last = first
        if rows and not (first and first["status"] == "finished"):
            for emulator in self.emulators:
                emulator.revive()
                emulator._faults.clear()
                getattr(emulator, "alarms", []).clear()
            last = self._run(rows[-1][0])
            trial.require(last and last["status"] == "finished", f"it did not resume: {last}")
            trial.require(self._rows()[: len(rows)] == rows, "resuming changed stored samples")
            trial.require(not any(e.output_on for e in self.emulators), "an output is on after resuming")
        if rows and last and last["counted"]:
            trial.count_error = abs(last["charge_ah"] - self.rig.cell.charge_ah) / self.rig.cell.capacity_ah
        self._judge_cell()

    def _arm(self) -> Fault:
        """Half of the faults strike at a setting, where most can go wrong. A fifth spare the cycler."""
        kind, chance = self.trial.fault or "", self.chance
        count = len(self.emulators) - 2
        n = chance.randrange(count) if chance.random() < 0.8 else count + chance.randrange(2)
        lines = clean_trial(self.trial.cycler).transcripts[n]
        settings = [k for k, line in enumerate(lines[:-30]) if "?" not in line]
        line = chance.choice(settings) if chance.random() < 0.5 else chance.randrange(len(lines) - 30)
        emulator = self.emulators[n]
        emulator.inject(Fault("call", line, action=self._note_moment))
        if kind in ("kill -9", "full disk"):
            final = Fault("call", action=self._strike)
            emulator.inject(Fault("call", max(line - 8, 0), action=lambda: self._slow_down(emulator, final)))
            return final
        if kind in _OF_INSTRUMENTS:
            if kind == "stuck":
                emulator.inject(Fault("call", line, action=lambda: os.kill(self.pid, signal.SIGINT)))
            return emulator.inject(Fault(kind, line, delay_s=1.5 * _TIMEOUT_S))
        return emulator.inject(Fault("call", line, action=self._strike))

    def _slow_down(self, emulator: Emulator, final: Fault) -> None:
        self.clock.slow_sleeps.value = max(self.clock.slow_sleeps.value, 0)
        ready = self.clock.slow_sleeps.value >= _SLOW_SLEEPS
        emulator.inject(final if ready else Fault("call", action=lambda: self._slow_down(emulator, final)))

    def _note_moment(self) -> None:
        self.fault_s = self.clock.now()

    def _strike(self) -> None:
        kind = self.trial.fault or ""
        if kind in ("kill -9", "full disk"):
            self.committed = self._rows()
        if kind in _SIGNALS:
            os.kill(self.pid, _SIGNALS[kind])
        elif kind == "full disk":
            resource.prlimit(self.pid, resource.RLIMIT_FSIZE, (0, 0))
        else:
            self.clock.broken.value = True

    def _run(self, run_id: int | None) -> dict[str, Any] | None:
        """None if the process was killed."""
        ours, theirs = _PROCESSES.Pipe(duplex=False)
        site = operating.Site(self.bench, self.clock)
        process = _PROCESSES.Process(target=_host, args=(site, self.folder, run_id, theirs))
        process.start()
        self.pid = process.pid or 0
        theirs.close()
        try:
            return ours.recv()
        except EOFError:
            return None
        finally:
            process.join()

    def _rows(self) -> list[tuple[Any, ...]]:
        if not (file := self.folder / "lab.db").exists():
            return []
        with closing(sqlite3.connect(file)) as db:
            if not db.execute("SELECT 1 FROM sqlite_master WHERE name = 'samples'").fetchall():
                return []
            query = "SELECT *, time_s + start_s FROM samples JOIN bench_runs USING (run_id) ORDER BY 1, 2"
            return [(*row[:7], row[-1]) for row in db.execute(query)]

    def _judge_ending(self, first: dict[str, Any] | None, rows: list[tuple[Any, ...]]) -> None:
        trial, kind = self.trial, self.trial.fault
        trial.require(rows[: len(self.committed)] == self.committed, "a committed sample was lost")
        if first is None:
            trial.require(kind == "kill -9", "the process died")
            return
        left_on = any(emulator.output_on for emulator in self.emulators)
        trial.require(trial.warned or not left_on, "an output was left on with no warning")
        trial.require(kind in ("dead", "stuck") or not trial.warned, f"not confirmed off: {first['unsafe']}")
        trial.require(not first["bug"] or kind == "exception", f"a bug: {first['cause']}")
        # An instrument can refuse, or trip, to no effect: on a setting that it has, or while it is off.
        harmless = not trial.fired or kind in ("refuse", "trip")
        trial.require(first["cause"] or harmless, "the fault went unnoticed")
        if rows and kind != "full disk":
            trial.require(first["stored"] == first["cause"], "the cause was not stored")
            trial.require(abs(rows[-1][-1] - first["time_s"]) < 1e-6, "the last samples were not stored")

    def _judge_cell(self) -> None:
        rig, cell, require = self.rig, self.bench.cell("A1"), self.trial.require
        rig.advance()
        require(cell.min_voltage_v <= rig.lowest_v, f"the cell fell to {rig.lowest_v:.3f} V")
        require(rig.highest_v <= cell.max_voltage_v, f"the cell rose to {rig.highest_v:.3f} V")
        require(rig.most_charge_a <= cell.max_charge_a, f"it charged at {rig.most_charge_a:.3f} A")
        require(
            rig.most_discharge_a <= cell.max_discharge_a, f"it discharged at {rig.most_discharge_a:.3f} A"
        )
        require(rig.hottest_c <= cell.max_temperature_c, f"it reached {rig.hottest_c:.1f} °C")
        require(not rig.both_on, "two instruments were on at once")


def _host(site: operating.Site, folder: Path, run_id: int | None, results: Connection) -> None:
    sys.stderr = Path(os.devnull).open("w")  # noqa: SIM115
    db = folder / "lab.db"
    if run_id is None:
        job = operating.plan_job(str(folder / "recipe.toml"), site.bench, "A1", [])
        result = operating.start(job, site, "A1", db)
    else:
        result = operating.resume(run_id, db, None, False, site)
    outcome, state, runs = result.outcome, result.job.state, result.runs
    results.send(
        {
            **outcome._replace(bug=bool(outcome.bug))._asdict(),
            "stored": runs[-1]["cause"] if runs else None,
            "counted": not any("the run ends" in note for run in runs for note in run["notes"]),
            "charge_ah": state.charge_ah,
            "time_s": state.time_s,
        }
    )


def _write_bench(folder: Path, cycler: str, timeout_s: float) -> Bench:
    tables = [
        f'[{role}]\nprofile = "{profile}"\nresource = "virtual"\ntimeout_s = {timeout_s}\n'
        for role, profile in (CYCLERS[cycler] | {"chamber": "espec-chamber"}).items()
    ]
    (folder / "recipe.toml").write_text(_RECIPE)
    (folder / "bench.toml").write_text(
        'accept_risks = ["no-cutoff", "back-current"]\n' + "".join(tables) + _CELL
    )
    return load_bench(str(folder / "bench.toml"))


@cache
def clean_trial(cycler: str) -> Trial:
    return try_fault(cycler, None, 0)


def _without_transcripts(case: tuple[str, str, int]) -> Trial:
    trial = try_fault(*case)
    trial.transcripts = []
    return trial


def main(rounds: int) -> int:
    cases = [(cycler, fault, seed) for cycler in CYCLERS for fault in FAULTS for seed in range(rounds)]
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        trials = list(pool.map(_without_transcripts, cases))
    print("| Cycler | Trials | Struck | Failed | Warned of an output | Gap estimated | Count error / % |")
    print("| --- " * 7 + "|")
    for cycler in CYCLERS:
        own = [trial for trial in trials if trial.cycler == cycler]
        tally = Counter(
            k for t in own for k, x in (("f", t.fired), ("c", t.complaints), ("w", t.warned)) if x
        )
        errors = [trial.count_error for trial in own if trial.count_error is not None]
        cells = (
            len(own),
            tally["f"],
            tally["c"],
            tally["w"],
            len(own) - len(errors),
            f"{100 * max(errors):.2f}",
        )
        print(f"| {cycler} | {' | '.join(map(str, cells))} |")
    for trial in trials:
        if trial.complaints:
            print(f"{trial.cycler}, {trial.fault}, seed {trial.seed}: {'; '.join(trial.complaints)}")
    return int(any(trial.complaints for trial in trials))


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 4))
