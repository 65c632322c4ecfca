"""Every fault on every cycler, at random moments: python benchmarks/faults.py [ROUNDS]

Each trial runs a procedure in a process of its own, against emulators on a shared virtual clock. After the
fault the bench is left alone for up to a day, and then the run is resumed. No outcome depends on real
time, so a busy computer only makes it slower. It needs Linux.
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
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache, partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import charkit
from benchmarks.shared_clock import SharedClock
from charkit.bench.bench_file import Bench, load_bench
from charkit.bench.executor import journal
from charkit.lab.bench import procedure
from charkit.virtual.bench import VirtualBench
from charkit.virtual.dry_run import Rehearsal, cell_like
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
_INSTRUMENT_FAULTS = ("timeout", "late", "garbled", "overflow", "drop", "dead", "refuse", "trip", "stuck")
FAULTS = (*_SIGNALS, "exception", "full disk", *_INSTRUMENT_FAULTS)

_TIMEOUT_S = 0.1  # on a virtual clock, it ends only the wait for an emulator that is silent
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
_SYNCED_SLEEPS = 3
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(["charkit.lab.bench.procedure", "alembic.command", "alembic.config"])


class TrialClock(SharedClock):
    """The runner commits by real time, so on a virtual clock its record falls far behind.

    Before it is to lose what it has not committed, its sleeps therefore wait for the database to catch up.
    """

    def __init__(self, db: Path) -> None:
        super().__init__()
        self.synced_sleeps = _PROCESSES.RawValue("i", -1)
        self.broken = _PROCESSES.RawValue("b", False)
        self.runner_pid = _PROCESSES.RawValue("i", 0)
        self.db, self.sent_s = db, None

    def adopt_runner(self) -> None:
        """Called in the runner's process, before it sends any line."""
        self.runner_pid.value, send = os.getpid(), journal.Journal.send

        def note_and_send(own: journal.Journal) -> None:
            if not isinstance(own._sink, Rehearsal):  # the forecast before the run stores nothing
                self.sent_s = own._state.time_s
            send(own)

        journal.Journal.send = note_and_send

    def sleep(self, seconds: float) -> None:
        if os.getpid() == self.runner_pid.value and seconds > 0:
            if self.broken.value:
                self.broken.value = False
                raise ZeroDivisionError("injected")
            if 0 <= self.synced_sleeps.value < _SYNCED_SLEEPS:
                journal._BATCH_S = 0.0
                self._await_commit()
                self.synced_sleeps.value += 1
        super().sleep(seconds)

    def _await_commit(self) -> None:
        deadline = time.monotonic() + 300.0
        while self.sent_s is not None:
            if (rows := _stored_rows(self.db)) and rows[-1][-1] > self.sent_s - 1e-6:
                return
            assert time.monotonic() < deadline, "the recorder has hung"
            time.sleep(0.01)


def _stored_rows(file: Path) -> list[tuple[Any, ...]]:
    if not file.exists():
        return []
    with closing(sqlite3.connect(file, timeout=300.0)) as db:
        if not db.execute("SELECT 1 FROM sqlite_master WHERE name = 'samples'").fetchall():
            return []
        query = "SELECT *, time_s + start_s FROM samples JOIN bench_runs USING (run_id) ORDER BY 1, 2"
        return [(*row[:7], row[-1]) for row in db.execute(query)]


@dataclass
class Trial:
    cycler: str
    fault: str | None
    seed: int
    failures: list[str] = field(default_factory=list)
    fired: bool = False
    warned: bool = False  # that an output is not confirmed off
    count_error: float | None = None  # of the capacity; None if a gap's charge had to be estimated
    cause: str | None = None  # of the first run's end
    transcripts: list[list[str]] = field(default_factory=list)

    def require(self, condition: object, failure: str) -> None:
        if not condition:
            self.failures.append(failure)


def try_fault(cycler: str, fault: str | None, seed: int) -> Trial:
    trial, rng = Trial(cycler, fault, seed), random.Random(f"{cycler} {fault} {seed}")
    with tempfile.TemporaryDirectory() as name:
        folder, clock = Path(name), TrialClock(Path(name) / "lab.db")
        bench = _write_bench(folder, cycler)
        cell = cell_like(bench.cell("A1"))
        cell.soc = 0.85
        models = [device.profile.emulator or "" for device in bench.devices.values()]
        with VirtualBench(models, cell, clock, seed=seed) as emulators:
            _Scenario(trial, rng, folder, bench.at(emulators.resources), emulators, clock).run()
    return trial


class _Scenario:
    def __init__(
        self,
        trial: Trial,
        rng: random.Random,
        folder: Path,
        bench: Bench,
        emulators: VirtualBench,
        clock: TrialClock,
    ) -> None:
        self.trial, self.rng, self.folder, self.bench = trial, rng, folder, bench
        self.emulators, self.rig, self.clock = emulators.emulators, emulators.rig, clock
        self.committed = []

    def run(self) -> None:
        trial = self.trial
        for emulator in self.emulators:
            emulator.transcript = []
        fault = self._arm() if trial.fault else None
        first = self._run(None)
        trial.transcripts = [list(emulator.transcript or ()) for emulator in self.emulators]
        trial.fired = bool(fault and fault.fired)
        trial.cause = first and first["cause"]
        trial.warned = bool(first and first["unsafe"])
        rows = _stored_rows(self.clock.db)
        self._check_ending(first, rows)

        self.clock.synced_sleeps.value = -1
        self.clock.sleep(10 ** self.rng.uniform(0.5, 4.94))
        self.rig.advance()
        last = first
        if rows and not (first and first["status"] == "finished"):
            for emulator in self.emulators:
                emulator.revive()
                emulator._faults.clear()
                getattr(emulator, "alarms", []).clear()
            last = self._run(rows[-1][0])
            trial.require(last and last["status"] == "finished", f"it did not resume: {last}")
            trial.require(_stored_rows(self.clock.db)[: len(rows)] == rows, "resuming changed stored samples")
            trial.require(not any(e.output_on for e in self.emulators), "an output is on after resuming")
        if rows and last and last["counted"]:
            trial.count_error = abs(last["charge_ah"] - self.rig.cell.charge_ah) / self.rig.cell.capacity_ah
        self._check_cell()

    def _arm(self) -> Fault:
        """Half of the faults strike at a setting, where most can go wrong. A fifth hit another instrument."""
        kind, rng = self.trial.fault or "", self.rng
        count = len(self.emulators) - 2
        n = rng.randrange(count) if rng.random() < 0.8 else count + rng.randrange(2)
        lines = clean_trial(self.trial.cycler).transcripts[n]
        settings = [k for k, line in enumerate(lines[:-30]) if "?" not in line]
        line = rng.choice(settings) if rng.random() < 0.5 else rng.randrange(len(lines) - 30)
        emulator = self.emulators[n]
        if kind in ("kill -9", "full disk"):
            synced, final = self.clock.synced_sleeps, Fault("call", action=self._strike)
            emulator.inject(Fault("call", max(line - 8, 0), action=lambda: setattr(synced, "value", 0)))
            _once(emulator, lambda: synced.value >= _SYNCED_SLEEPS, lambda: emulator.inject(final))
            return final
        if kind not in _INSTRUMENT_FAULTS:
            return emulator.inject(Fault("call", line, action=self._strike))
        fault = emulator.inject(Fault(kind, line, delay_s=3600.0))
        if kind == "stuck":
            pid = self.clock.runner_pid
            emulator.inject(Fault("call", line, action=lambda: os.kill(pid.value, signal.SIGINT)))
        elif kind == "late":  # the reply comes with the runner's next line, so after it has given up
            _once(emulator, lambda: fault.fired, lambda: emulator._connection.release())
        return fault

    def _strike(self) -> None:
        kind = self.trial.fault or ""
        if kind in ("kill -9", "full disk"):
            self.committed = _stored_rows(self.clock.db)
        if kind in _SIGNALS:
            os.kill(self.clock.runner_pid.value, _SIGNALS[kind])
        elif kind == "full disk":
            resource.prlimit(self.clock.runner_pid.value, resource.RLIMIT_FSIZE, (0, 0))
        else:
            self.clock.broken.value = True

    def _run(self, run_id: int | None) -> dict[str, Any] | None:
        """None if the process was killed."""
        ours, theirs = _PROCESSES.Pipe(duplex=False)
        site = procedure.Site(self.bench, self.clock)
        process = _PROCESSES.Process(target=_host, args=(site, self.folder, run_id, theirs))
        process.start()
        theirs.close()
        try:
            return ours.recv()
        except EOFError:
            return None
        finally:
            process.join()

    def _check_ending(self, first: dict[str, Any] | None, rows: list[tuple[Any, ...]]) -> None:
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

    def _check_cell(self) -> None:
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


def _once(emulator: Emulator, condition: Callable[[], object], action: Callable[[], object]) -> None:
    """Act before the first line that arrives while the condition holds."""
    retry = partial(_once, emulator, condition, action)
    emulator.inject(Fault("call", action=lambda: action() if condition() else retry()))


def _host(site: procedure.Site, folder: Path, run_id: int | None, results: Connection) -> None:
    sys.stderr = Path(os.devnull).open("w")  # noqa: SIM115
    site.clock.adopt_runner()
    db = folder / "lab.db"
    if run_id is None:
        job = procedure.plan_job(str(folder / "recipe.toml"), site.bench, "A1", {})
        result = procedure.start(charkit.Lab(db), job, site, "A1")
    else:
        result = procedure.resume(charkit.Lab(db), run_id, None, False, site)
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


def _write_bench(folder: Path, cycler: str) -> Bench:
    tables = [
        f'[{role}]\nprofile = "{profile}"\nresource = "virtual"\ntimeout_s = {_TIMEOUT_S}\n'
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
        tally = Counter(k for t in own for k, x in (("f", t.fired), ("c", t.failures), ("w", t.warned)) if x)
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
        if trial.failures:
            print(f"{trial.cycler}, {trial.fault}, seed {trial.seed}: {'; '.join(trial.failures)}")
    return int(any(trial.failures for trial in trials))


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 4))
