import multiprocessing
import os
import signal
import sqlite3
import time
from contextlib import closing

import numpy as np
import pytest

from benchmarks.shared_clock import SharedClock
from charkit import InputError
from charkit.bench.clock import RealClock
from charkit.bench.executor import journal
from charkit.cli import main
from charkit.model.coulomb_count import count_charge
from charkit.store import runs, spectra
from charkit.store.database.transactions import transaction
from charkit.store.jobs import rows
from charkit.virtual.bench import VirtualBench
from charkit.virtual.cell import VirtualCell
from charkit.virtual.faults import Fault
from tests.virtual_lab import CYCLERS, FILL, write_bench, write_recipe

STEP = '{ do = "current", current_c = -1, until.charge_ah = 0.1 }'
REST = '{ do = "rest", until.time_s = 100 }'


def stop(lab, after_s, *steps):
    lab.cycler.inject(Fault("call", after_s=after_s, action=lambda: signal.raise_signal(signal.SIGINT)))
    result = lab.attempt(*steps)
    assert (result.outcome.status, result.runs[-1]["cause"]) == ("stopped", "Ctrl-C was pressed")
    assert lab.all_off
    return result


def lose_link(lab, after_s, away_s, *steps):
    """The instrument goes on by itself, as it does when the computer dies."""
    lab.cycler.inject(Fault("dead", after_s=after_s))
    assert lab.attempt(*steps).outcome.unsafe
    lab.clock.sleep(away_s)
    lab.cycler.revive()


def test_a_stopped_run_goes_on_in_its_step_and_its_loop(lab):
    stop(lab, 1000, f'{{ do = "repeat", times = 2, steps = [{STEP}, {REST}] }}')
    lab.clock.sleep(5000)
    result = lab.resume()
    assert (result.outcome.status, len(result.runs)) == ("finished", 1)
    log = lab.log(1)
    assert [log.charge_ah[-1], count_charge(log).total_ah[-1], lab.cell.charge_ah] == pytest.approx(
        [-0.2] * 3, abs=2e-4
    )
    assert log.duration_s == pytest.approx(2 * 820 + 5000, abs=2)
    assert len(lab.events(1, "step")) == 4
    assert "nothing was recorded for 5000 s; no current flowed" in log.notes[-1]


@pytest.mark.parametrize(
    ("cycler", "story"), [("2450", "went on at -0.5"), ("2400", "went on"), ("sm15k", "watchdog")]
)
def test_the_charge_that_flowed_unwatched_is_counted(make_lab, cycler, story):
    lab = make_lab(cycler)
    lose_link(lab, 100, 300, STEP)
    assert lab.resume().outcome.status == "finished"
    assert (lab.log(1).charge_ah[-1], lab.cell.charge_ah) == pytest.approx((-0.1, -0.1), abs=5e-4)
    assert story in lab.events(1, "gap")[0]["text"]


def test_a_charge_that_cannot_be_known_ends_the_run_and_measures_no_capacity(make_lab):
    lab = make_lab(soc=0.95)
    lose_link(lab, 900, 86400, FILL, '{ do = "current", current_c = -1, measures_capacity = true }', REST)
    assert lab.rig.lowest_v > 2.99
    result = lab.resume()
    assert [(run["status"], run["capacity_ah"]) for run in result.runs] == [("finished", None)] * 2
    assert "only estimated" in result.runs[0]["notes"][-1]
    assert result.job.state.soc(result.job.cell) == pytest.approx(0, abs=0.02)


def test_a_cell_that_has_changed_needs_the_users_word(lab):
    stop(lab, 50, REST, STEP)
    lab.cell.soc = 0.8
    refused = lab.resume()
    assert "`same_cell=True`" in refused.outcome.cause
    assert lab.rig.most_discharge_a < 1e-4
    assert [run["status"] for run in lab.resume(same_cell=True).runs] == ["finished"] * 2


def test_a_chamber_that_has_drifted_is_soaked_again(make_lab):
    lab = make_lab(also={"chamber": "espec-chamber"})
    timed = '{ do = "current", current_c = -0.2, until.time_s = 3000 }'
    stop(lab, 3000, '{ do = "chamber", temperature_c = 10, soak_s = 600 }', timed)
    lab.clock.sleep(86400)
    lab.resume()
    log = lab.log(1)
    loaded = log.current_a < -0.05
    assert log._dt_s[loaded].sum() == pytest.approx(3000, abs=0.5)
    assert log.temperature_c[loaded].max() < 11.01 < 20 < log.temperature_c[len(log) // 2 :].max()


def test_a_broken_spectrum_is_kept_and_taken_again(make_lab):
    lab = make_lab(also={"impedance": "hioki-bt4560"})
    lab.emulators["impedance"].inject(Fault("overflow", after_lines=60))
    assert "overflow" in lab.attempt('{ do = "eis", highest_hz = 100, lowest_hz = 1 }').outcome.cause
    lab.resume()
    with transaction(lab.db) as connection:
        broken, whole = spectra.list_spectra(connection)
    assert 0 < broken["points"] < whole["points"] == whole["planned_points"] == 21


def test_only_the_cells_latest_unfinished_procedure_resumes(lab):
    stop(lab, 50, REST)
    lab.run(REST)
    with pytest.raises(InputError, match="in another procedure since"):
        lab.resume()


def test_a_full_disk_stops_the_run_and_the_reserve_lets_the_cause_be_stored(lab, monkeypatch):
    append = rows.append

    def append_while_there_is_room(connection, at, records, state):
        if state["time_s"] > 100 and list(lab.folder.glob("lab.db-reserve-*")):
            raise sqlite3.OperationalError("database or disk is full")
        append(connection, at, records, state)

    monkeypatch.setattr(rows, "append", append_while_there_is_room)
    result = lab.attempt('{ do = "rest", until.time_s = 1e6 }')
    assert "disk is full" in result.runs[0]["cause"]
    assert lab.log(1).duration_s == result.job.state.time_s
    assert lab.all_off
    assert sorted(path.name for path in lab.folder.glob("lab.db*")) == ["lab.db"]


def rows_in(db):
    with closing(sqlite3.connect(db, timeout=60)) as connection:
        return connection.execute("SELECT max(time_s), count(*) FROM samples").fetchone()


def as_if_real(clock, patch):
    for name in ("now", "wall", "sleep"):
        patch(RealClock, name, staticmethod(getattr(clock, name)))


def run_on(clock, *arguments):
    as_if_real(clock, setattr)
    journal._BATCH_S = 0.0
    main(["run", *map(str, arguments)])


@pytest.mark.skipif(os.name == "nt", reason="it needs SIGKILL")
def test_a_killed_process_resumes_with_the_right_charge(tmp_path, capsys, monkeypatch):
    cell, db, clock = VirtualCell(capacity_ah=0.5, soc=0.5), tmp_path / "lab.db", SharedClock()
    as_if_real(clock, monkeypatch.setattr)
    with VirtualBench(["keithley-2450"], cell, clock) as virtual:
        bench = write_bench(tmp_path / "b.toml", CYCLERS["2450"], virtual.resources, extra="timeout_s = 60")
        load = '{ do = "current", current_a = -1, sample_s = 0.1, until.time_s = 6 }'
        recipe = write_recipe(tmp_path / "r.toml", load, '{ do = "rest", until.time_s = 0.5 }')
        arguments = (clock, recipe, "--bench", bench, "--cell", "A1", "--db", db)
        process = multiprocessing.get_context("spawn").Process(target=run_on, args=arguments)

        def kill():
            for _ in range(5000):
                if rows_in(db)[1] > 10:
                    break
                time.sleep(0.01)
            process.kill()

        virtual.emulators[0].inject(Fault("call", after_s=3, action=kill))
        process.start()
        process.join()
        clock.sleep(1)
        assert virtual.rig.current_a == pytest.approx(-1, abs=0.01)
        committed = rows_in(db)[1]
        assert committed > 10
        with pytest.raises(SystemExit, match=r"^0$"):
            main(["resume", "1", "--db", str(db)])
    with transaction(db) as connection:
        log = runs.load_run(connection, 1)
    assert np.isnan(log.voltage_v[committed])
    assert log.charge_ah[-1] == pytest.approx(cell.charge_ah, rel=0.01)
    assert "the cycler went on at -" in capsys.readouterr().err


@pytest.mark.parametrize(("asleep_s", "counted"), [(300, True), (7200, False)])
def test_a_computer_that_was_suspended_accounts_for_the_gap(make_lab, asleep_s, counted):
    lab = make_lab(soc=0.95)
    lab.cycler.inject(Fault("call", after_s=900, action=lambda: lab.clock.sleep(asleep_s)))
    lab.run(FILL, '{ do = "current", current_c = -1, measures_capacity = true }')
    (gap,) = lab.events(1, "gap")
    assert f"nothing was recorded for {asleep_s + 1} s" in gap["text"]
    state = lab.result.job.state
    assert bool(state.capacity_ah) == counted
    assert state.charge_ah == pytest.approx(lab.cell.charge_ah, abs=0.001 if counted else 0.02)


def test_a_second_stop_does_not_cancel_the_soak(make_lab):
    lab = make_lab(also={"chamber": "espec-chamber"})
    stop(lab, 5000, '{ do = "chamber", temperature_c = 10, soak_s = 3000 }', STEP, STEP)
    lab.clock.sleep(86400)
    lab.cycler.inject(Fault("call", after_s=1500, action=lambda: signal.raise_signal(signal.SIGINT)))
    stopped_s = lab.resume().job.state.time_s
    lab.resume()
    log = lab.log(1)
    assert log.time_s[(log.time_s > stopped_s) & (log.current_a < -0.1)][0] > stopped_s + 3000


def test_a_load_is_switched_off_although_the_charger_cannot_be_reached(make_lab):
    lab = make_lab("rigol")
    load = lab.emulators["load"]
    load.inject(Fault("dead", after_s=50))
    lab.attempt(STEP)
    load.revive()
    lab.cycler.inject(Fault("dead"))
    assert "DP832" in lab.resume().outcome.unsafe[0]
    assert not load.output_on


def test_a_resume_that_is_refused_warns_of_the_output_that_the_crash_left_on(make_lab, capsys):
    lab = make_lab()
    lose_link(lab, 100, 1, STEP)
    with transaction(lab.db, write=True) as connection:
        connection.exec_driver_sql("UPDATE bench_jobs SET is_virtual = 0")
    capsys.readouterr()
    with pytest.raises(SystemExit, match=r"^3$"):
        main(["resume", "1", "--db", str(lab.db), "--bench", "mistyped.toml"])
    assert "DANGER" in capsys.readouterr().err
