"""A bench of emulators on a virtual clock, driven by the real drivers, with the truth beside it."""

import json

import charkit
from charkit.bench.bench_file import load_bench
from charkit.bench.clock import VirtualClock
from charkit.lab.bench import procedure
from charkit.store import runs
from charkit.store.database.transactions import transaction
from charkit.store.jobs import rows
from charkit.virtual.bench import VirtualBench
from charkit.virtual.dry_run import cell_like

CELL = {
    "capacity_ah": 0.5,
    "full_v": 4.2,
    "empty_v": 3.0,
    "max_voltage_v": 4.25,
    "min_voltage_v": 2.9,
    "max_charge_a": 1.0,
    "max_discharge_a": 1.0,
    "min_temperature_c": -20,
    "max_temperature_c": 50,
}
RISKS = ["no-temperature", "no-cutoff", "back-current"]
CYCLERS = {
    "2450": {"cycler": "keithley-2450"},
    "2400": {"cycler": "keithley-2400"},
    "sm15k": {"cycler": "delta-sm15k"},
    "rigol": {"charger": "rigol-dp832", "load": "rigol-dl3021"},
}
FILL = '{ do = "cccv", current_c = 2, sample_s = 10, until.current_below_c = 0.1 }'


def write_bench(path, instruments, resources=None, *, risks=RISKS, extra="", **limits):
    lines = [f"accept_risks = {json.dumps(risks)}"]
    for n, (role, profile) in enumerate(instruments.items()):
        resource = resources[n] if resources else "virtual"
        lines += [f"[{role}]", f'profile = "{profile}"', f'resource = "{resource}"']
    cell = [f"{key} = {value}" for key, value in (CELL | limits).items() if value is not None]
    path.write_text("\n".join([*lines, extra, "[cells.A1]", *cell]), encoding="utf-8")
    return str(path)


def write_recipe(path, *steps):
    path.write_text("steps = [\n" + ",\n".join(steps) + "\n]\n", encoding="utf-8")
    return str(path)


class Lab:
    """On its virtual clock, `timeout_s` ends only the wait for an emulator that is truly silent."""

    def __init__(self, folder, stack, instruments, soc=0.5, timeout_s=0.1, **bench):
        self.folder, self.db, self.clock = folder, folder / "lab.db", VirtualClock()
        loaded = load_bench(write_bench(folder / "bench.toml", instruments, **bench))
        for role, device in loaded.devices.items():
            connection = device.connection.model_copy(update={"timeout_s": timeout_s})
            loaded.devices[role] = device.model_copy(update={"connection": connection})
        self.cell = cell_like(loaded.cell("A1"))
        self.cell.soc = soc
        models = [device.profile.emulator for device in loaded.devices.values()]
        virtual = stack.enter_context(VirtualBench(models, self.cell, self.clock))
        self.rig, self.emulators = virtual.rig, dict(zip(loaded.devices, virtual.emulators, strict=True))
        self.cycler = virtual.emulators[0]
        self.site = procedure.Site(loaded.at(virtual.resources), self.clock)
        for emulator in virtual.emulators:
            emulator.transcript = []

    def plan(self, *steps):
        return procedure.plan_job(
            write_recipe(self.folder / "recipe.toml", *steps), self.site.bench, "A1", {}
        )

    def attempt(self, *steps):
        return self._checked(procedure.start(charkit.Lab(self.db), self.plan(*steps), self.site, "A1"))

    def run(self, *steps):
        """The last run's log, of a procedure that must finish."""
        result = self.attempt(*steps)
        assert result.outcome == ("finished", None, [], None), result.outcome
        self.result = result
        return self.log(result.runs[-1]["id"])

    def resume(self, same_cell=False):
        return self._checked(procedure.resume(charkit.Lab(self.db), 1, None, same_cell, self.site))

    def log(self, run_id):
        with transaction(self.db) as connection:
            return runs.load_run(connection, run_id)

    def events(self, run_id, kind):
        with transaction(self.db) as connection:
            return [event for event in rows.list_events(connection, run_id) if event["kind"] == kind]

    @property
    def all_off(self):
        return not any(one.output_on for one in self.emulators.values()) and abs(self.rig.current_a) < 5e-5

    def _checked(self, result):
        assert not any(one.rejected for one in self.emulators.values())
        assert not self.rig.both_on
        return result
