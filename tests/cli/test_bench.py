import io
import sys

import numpy as np
import pytest
import pyvisa
from rich.console import Console

import charkit
from charkit.bench.clock import RealClock
from charkit.bench.safety.signals import Stop
from charkit.cli import display, terminal
from charkit.lab.bench.monitor import Monitor
from charkit.lab.bench.procedure import load_bench, plan_job
from charkit.lab.events import Events
from charkit.store.database import schema
from charkit.store.database.transactions import transaction
from charkit.store.selection import runs_to_validate
from charkit.store.sets import find_set
from charkit.store.validations import list_validations
from charkit.virtual import dry_run
from charkit.virtual.bench import VirtualBench
from charkit.virtual.cell import VirtualCell
from charkit.virtual.faults import Fault
from tests.virtual_lab import CYCLERS, FILL, write_bench, write_recipe

CHAMBER = CYCLERS["2450"] | {"chamber": "espec-chamber"}
QUICK = ("soak_s=60", "settle_s=300", "rest_s=600", "charge_c=2", "discharge_c=2", "hppc_step=0.2")
REST = '{ do = "rest", until.time_s = 0.3 }'


def values(*texts):
    return [part for text in texts for part in ("--value", text)]


def test_each_checkup_of_an_ageing_campaign_gives_a_set_at_its_soh(cli, tmp_path, monkeypatch):
    cells = []

    def fast_ageing(limits):
        cells.append(VirtualCell(capacity_ah=limits.capacity_ah, soc=0.9, fade_per_cycle=0.02))
        return cells[-1]

    monkeypatch.setattr("charkit.lab.bench.job.cell_like", fast_ageing)
    write_bench(tmp_path / "bench.toml", CYCLERS["2450"], extra="[sensors]\ncurrent_gain = 0.01")
    cycling = ("blocks=5", "cycles=1", "end_soh=0.87", "cycle_charge_c=2", "cycle_discharge_c=2")
    ran = cli("run", "ageing", "--cell", "A1", *values(*QUICK, *cycling), "--json").json
    measured = [run["capacity_ah"] for run in ran["runs"] if run["capacity_ah"]]
    assert len(measured) == 3
    assert measured[-1] < 0.87 * 0.5 < measured[-2]

    fitted = cli("fit", "--cell", "A1", "--json").json
    assert [one["soh"] for one in fitted["sets"]] == pytest.approx(np.array(measured) / 0.5)
    resistances = [charkit.load_set(set_id=one["id"]).at()["r0_ohm"].value for one in fitted["sets"]]
    assert np.diff(resistances).min() > 0.005
    assert charkit.load_set("A1").sensors.current_gain == 0.01
    assert fitted["parameters"]["capacity_ah"]["sigma"] == pytest.approx(0.01 * measured[-1])
    assert len(cli("fit", "--cell", "A1", "--json").json["sets"]) == 1
    assert cli("fit", "--cell", "A1", "--checkup", 1, "--json").json["soh"] == fitted["sets"][0]["soh"]
    assert len(cli("list", "runs", "--json").json["runs"]) == len(ran["runs"])

    first, middle, last = (one["soh"] for one in fitted["sets"])
    numbers = sorted({run["checkup"] for run in ran["runs"] if run["capacity_ah"]})
    asked = [("--combine",), ("--at-soh", first), ("--at-soh", middle), ("--at-soh", (middle + last) / 2)]
    derived = [cli("history", "--cell", "A1", "--rc", 1, *how, "--json").json["set_id"] for how in asked]
    with transaction(None, write=True) as connection:
        connection.execute(schema.runs.update().values(purpose="validation"))
        chosen = [runs_to_validate(connection, find_set(connection, None, n)) for n in derived]
    expected = [{numbers[2]}, {numbers[0]}, {numbers[1]}, set()]
    assert [{run["checkup"] for run in runs} for runs in chosen] == expected


def test_runs_at_several_temperatures_give_one_set(cli, tmp_path):
    write_bench(tmp_path / "bench.toml", CHAMBER, extra="[sensors]\nvoltage_sigma_v = 0.0003")
    for procedure, celsius in (("hppc", 25), ("hppc", 5)):
        assert cli("run", procedure, "--cell", "A1", *values(*QUICK, f"temperature_c={celsius}")).code == 0
    (one,) = cli("fit", "--cell", "A1", "--json").json["sets"]
    assert one["temperature_c"] == pytest.approx(25, abs=0.5)
    cold, warm = (charkit.load_set("A1").at(0.6, celsius)["r0_ohm"].value for celsius in (5, 25))
    assert 1.3 < cold / warm < 1.85  # the cell's ohmic part rises 1.35 times, and its kinetics 1.83 times
    assert "charkit run dst" in cli("validate", "--cell", "A1").err
    cli(
        "run",
        "dst",
        "--cell",
        "A1",
        *values("soak_s=60", "settle_s=600", "rest_s=9", "charge_c=2", "peak_e=1.6"),
    )
    (score,) = cli("validate", "--cell", "A1", "--json").json["validations"]
    assert (score["file"], score["reference_soc0"], score["fitted"]) == ("dst at 25 °C", 1.0, False)
    assert cli("fit", "--cell", "A1", "--run", score["run_id"], "--rc", 1).code == 0
    assert cli("show", "run", score["run_id"], "--json").json["purpose"] == "validation"
    with transaction(None) as connection:
        assert list_validations(connection)[0]["sensors"]["voltage_sigma_v"] == 0.0003


def test_a_dry_run_touches_nothing_and_agrees_with_the_emulators(cli, tmp_path):
    write_bench(tmp_path / "bench.toml", CHAMBER, ["ASRL/no/such/port::INSTR", "ASRL/nor/this::INSTR"])
    arguments = ("run", "capacity", "--cell", "A1", *values("soak_s=60", "settle_s=60", "rest_s=60"))
    shown = cli(*arguments, "--dry-run", "--report", "plan.html")
    assert all(text in shown.out for text in ("Duration", "Charge throughput", "Voltage / V", "⠉"))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bench.toml", "plan.html"]
    dry, virtual = (cli(*arguments, flag, "--json").json for flag in ("--dry-run", "--virtual"))
    for key in ("duration_s", "throughput_ah"):
        assert dry[key] == pytest.approx(virtual[key], rel=0.02)
    assert "has virtual data" in cli(*arguments).err


def test_stored_samples_and_spectra_can_be_written_out(cli, tmp_path):
    write_bench(tmp_path / "bench.toml", CYCLERS["2450"] | {"impedance": "palmsens-emstat4"})
    write_recipe(tmp_path / "r.toml", FILL, '{ do = "eis", highest_hz = 10, lowest_hz = 1 }')
    (run,) = cli("run", "r.toml", "--cell", "A1", "--json").json["runs"]
    assert "CC-CV charge at 1 A to 4.2 V" in cli("show", "run", 1, "--steps", "-o", "run.csv").out
    assert len(charkit.read_log("run.csv")) == run["rows"]
    (spectrum,) = cli("list", "spectra", "--json").json["spectra"]
    assert spectrum["soc"] == pytest.approx(1, abs=1e-4)
    cli("show", "spectrum", 1, "-o", "z.csv")
    assert np.loadtxt("z.csv", delimiter=",", skiprows=1).shape == (11, 3)


def test_a_virtual_run_resumes_on_the_cell_that_it_left(cli, tmp_path, monkeypatch):
    write_bench(tmp_path / "bench.toml", CYCLERS["2450"])
    write_recipe(tmp_path / "r.toml", '{ do = "current", current_c = -2, until.charge_ah = 0.2 }')
    with monkeypatch.context() as patch:
        enter = VirtualBench.__enter__
        patch.setattr(
            VirtualBench,
            "__enter__",
            lambda self: (enter(self).emulators[0].inject(Fault("garbled", after_s=400)), self)[1],
        )
        stopped = cli("run", "r.toml", "--cell", "A1")
    assert stopped.code == 1
    assert "All outputs are confirmed off" in stopped.err
    assert "charkit resume 1" in stopped.out
    assert "has not finished" in cli("fit", "--cell", "A1").err
    assert cli("resume", 1, "--json").json["throughput_ah"] == pytest.approx(0.2, abs=0.001)
    assert "nothing to resume" in cli("resume", 1).err


@pytest.fixture
def served(tmp_path):
    with VirtualBench(CHAMBER.values(), VirtualCell(capacity_ah=0.5, soc=0.5), RealClock()) as virtual:
        write_bench(path := tmp_path / "bench.toml", CHAMBER, virtual.resources)
        path.write_text(path.read_text().replace("resource =", "timeout_s = 60\nresource ="))
        write_recipe(tmp_path / "r.toml", REST)
        yield virtual


def test_check_reads_the_cell_and_passes_no_current(cli, served):
    cycler, chamber = cli("bench", "check", "--cell", "A1", "--json").json["instruments"]
    assert "MODEL 2450" in cycler["identity"]
    assert (cycler["voltage_v"], chamber["temperature_c"]) == pytest.approx((3.675, 25), rel=0.01)
    assert served.rig.most_discharge_a < 1e-4
    assert not served.emulators[0].output_on
    served.rig.wiring = "reversed"
    for command in (("bench", "check"), ("run", "r.toml")):
        refused = cli(*command, "--cell", "A1")
        assert (refused.code, "reversed" in refused.err) == (2, True)


def test_an_output_that_stays_on_is_announced_loudly(cli, served):
    served.emulators[0].inject(Fault("stuck"))
    done = cli("run", "r.toml", "--cell", "A1")
    assert (done.code, "DANGER" in done.err, "confirmed off" in done.err) == (3, True, False)
    assert "NOT CONFIRMED OFF" in cli("show", "run", 1).out


def test_a_copy_can_be_edited_and_overwrites_nothing(cli, tmp_path):
    names = {row["name"] for rows in cli("bench", "list", "--json").json.values() for row in rows}
    assert {"characterize", "delta-sm15k", "rigol"} <= names
    assert cli("bench", "copy", "dst", "--json").json["files"] == ["dst.toml", "dst.csv"]
    cli("bench", "copy", "virtual")
    assert cli("run", "dst.toml", "--cell", "X", "--dry-run").code == 0
    assert "exists already" in cli("bench", "copy", "rigol").err


def test_only_discover_searches_for_instruments(cli, served, monkeypatch):
    searches = []
    monkeypatch.setattr(
        pyvisa.ResourceManager, "list_resources", lambda self: searches.append(1) or ("A::B",)
    )
    assert (
        cli("bench", "check", "bench.toml").code,
        cli("run", "r.toml", "--cell", "A1").code,
        searches,
    ) == (0, 0, [])
    assert cli("bench", "discover", "--json").json == {"resources": ["A::B"]}


def test_the_live_view_leaves_standard_error_in_place(monkeypatch):
    """Rich's stand-in for it may deny being a terminal, and an alarm would then be neither red nor heard."""
    monkeypatch.setattr(Console, "is_terminal", True)
    stream = sys.stderr
    terminal.redraw("step 1")
    try:
        assert sys.stderr is stream
    finally:
        terminal.end_redrawing()


def test_the_live_view_shows_the_step_the_readings_and_the_progress(tmp_path, monkeypatch):
    bench = load_bench(write_bench(tmp_path / "b.toml", CHAMBER))
    job = plan_job(write_recipe(tmp_path / "[red].toml", FILL), bench, "A1", {})
    dry_run.rehearse(job, bench, Stop())
    console = Console(file=io.StringIO(), width=100)
    monkeypatch.setattr(terminal, "redraw", console.print)
    monitor = Monitor(Events(), "A1", job, Stop())
    monitor.expected_s = 2 * job.state.time_s
    display._redraw(monitor.status())
    for text in ("[red].toml, step 1: CC-CV charge", "4.2000 V", "+0.04", "25.0 °C", "SOC 100.0 %", "50 %"):
        assert text in console.file.getvalue()
