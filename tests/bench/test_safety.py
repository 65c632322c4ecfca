import re
import threading
import time

import pytest

import charkit
from charkit import InputError
from charkit.bench.station import Station
from charkit.lab.bench import procedure
from charkit.virtual.faults import Fault
from tests.virtual_lab import CYCLERS, FILL

CHAMBER = {"chamber": "espec-chamber"}
ALL = CHAMBER | {"impedance": "hioki-bt4560"}
DISCHARGE = '{ do = "current", current_c = -1, until.time_s = 600 }'


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        (['{ do = "current", current_a = 1.01 }'], "charge at 1.01 A .* above the cell's limit of 1 A"),
        (['{ do = "current", current_a = -2 }'], "above the cycler's rating of 1.05 A"),
        (['{ do = "power", power_w = -3.3 }'], "discharge at 1.1 A"),
        (['{ do = "current", current_a = -1e-6 }'], "below the 1e-05 A that this cycler resolves"),
        (['{ do = "cccv", current_a = 1, voltage_v = 4.22, until.time_s = 9 }'], "outside the cell's window"),
        (['{ do = "cccv", current_a = 0.1, until.current_below_a = 0.2 }'], "starts at only 0.1 A"),
        (['{ do = "rest", sample_s = 0.01, until.time_s = 9 }'], "takes 0.1 s for a sample"),
        (
            ['{ do = "chirp", amplitude_a = 1, start_hz = 1, end_hz = 5, duration_s = 9 }'],
            "changes every 0.025 s",
        ),
        (['{ do = "eis", highest_hz = 5000, lowest_hz = 1 }'], "covers only 1050 to 0.1 Hz"),
        (['{ do = "eis", highest_hz = 50, lowest_hz = 1, amplitude_v = 0.01 }'], "give no amplitude"),
        (['{ do = "chamber", temperature_c = 49 }'], "2 K inside the cell's limits"),
        (['{ do = "chamber", temperature_c = -5 }', FILL], "step 2: .* could charge at -6 °C"),
        (
            [f'{{ do = "repeat", times = 2, steps = [{FILL}, {{ do = "chamber", temperature_c = -5 }}] }}'],
            "step 1.1: .* could charge at -6 °C",
        ),
        (['{ do = "current", current_a = -1, until.soc_below = 0.5 }'], "counted from full"),
        (
            [
                FILL,
                '{ do = "current", current_a = -1, until.voltage_below_v = 3.8, measures_capacity = true }',
            ],
            "all the way",
        ),
    ],
)
def test_a_recipe_is_checked_before_any_instrument_is_touched(make_lab, steps, message):
    lab = make_lab(also=ALL, max_discharge_a=3)
    with pytest.raises(InputError, match=rf"recipe\.toml, .*{message}"):
        lab.attempt(*steps)
    assert not any(emulator.lines for emulator in lab.emulators.values())


@pytest.mark.parametrize(
    ("cycler", "bench", "message"),
    [
        ("2450", {"full_v": 25, "max_voltage_v": 26}, "is rated for 0 to 20 V"),
        ("sm15k", {"max_voltage_v": 4.21}, "can miss the end of a charge by 20 mV"),
        ("rigol", {"min_voltage_v": 2.97}, "can miss the end of a discharge by 46 mV"),
        ("2450", {"risks": []}, 'accept_risks = ["no-temperature"]'),
        (
            "rigol",
            {"risks": ["no-temperature", "back-current"]},
            'may go past its voltage limit ("no-cutoff")',
        ),
    ],
)
def test_a_bench_that_cannot_guard_the_cell_is_refused(make_lab, cycler, bench, message):
    lab = make_lab(cycler, **bench)
    with pytest.raises(InputError, match=re.escape(message)):
        lab.attempt(DISCHARGE)
    assert not lab.cycler.lines


@pytest.mark.parametrize("cycler", CYCLERS)
@pytest.mark.parametrize(
    ("wiring", "message"), [("absent", "no cell"), ("reversed", "reversed"), (12.0, "another type")]
)
def test_no_current_flows_into_a_cell_that_is_not_right(make_lab, cycler, wiring, message):
    lab = make_lab(cycler)
    if isinstance(wiring, str):
        lab.rig.wiring = wiring
    else:
        lab.cell.full_v = wiring
    result = lab.attempt(DISCHARGE)
    assert message in result.outcome.cause
    assert max(lab.rig.most_charge_a, lab.rig.most_discharge_a) < 1e-4
    assert lab.all_off
    assert not lab.db.exists()


def test_another_instrument_gets_nothing_but_the_question_of_its_identity(make_lab):
    lab = make_lab()
    lab.cycler.model = "2460"
    assert "seems to be another instrument" in lab.attempt(DISCHARGE).outcome.cause
    assert lab.cycler.transcript == ["*IDN?"]


@pytest.mark.parametrize("cycler", CYCLERS)
def test_a_cell_that_comes_loose_stops_the_run(make_lab, cycler):
    lab = make_lab(cycler)
    lab.emulators.get("load", lab.cycler).inject(
        Fault("call", after_s=100, action=lambda: setattr(lab.rig, "wiring", "absent"))
    )
    result = lab.attempt(DISCHARGE)
    assert result.outcome.status == "failed"
    assert re.search("disconnected|outside the cell's limits", result.runs[0]["cause"])
    assert result.job.state.time_s < 105


@pytest.mark.parametrize("role", ["cycler", "impedance", "chamber"])
def test_a_busy_computer_is_not_taken_for_a_silent_emulator(make_lab, role):
    lab = make_lab(also=CHAMBER | {"impedance": "palmsens-emstat4"}, timeout_s=0.02)
    # The first pause is in the identification, and the second in the work.
    pauses = [Fault("call", lines, action=lambda: time.sleep(0.3)) for lines in (0, 40)]
    for pause in pauses:
        lab.emulators[role].inject(pause)
    lab.run(DISCHARGE, '{ do = "eis", highest_hz = 100, lowest_hz = 10 }')
    assert all(pause.fired for pause in pauses)


def test_a_sample_beyond_a_limit_is_stored_and_stops_the_run(lab):
    lab.cycler.inject(Fault("call", after_s=50, action=lambda: setattr(lab.cell, "soc", 1.03)))
    result = lab.attempt('{ do = "rest", until.time_s = 600 }')
    assert "outside the cell's limits of 2.9 to 4.25 V" in result.runs[0]["cause"]
    assert lab.log(1).voltage_v[-1] > 4.25
    assert lab.all_off


def test_a_trip_during_the_taper_is_not_taken_for_a_full_cell(make_lab):
    lab = make_lab("sm15k", soc=0.95)
    lab.cycler.inject(Fault("trip", after_s=150))
    result = lab.attempt(FILL)
    assert (result.outcome.status, result.job.state.full_ah) == ("failed", None)


def test_a_chamber_that_runs_away_stops_the_run(make_lab):
    lab = make_lab(also=CHAMBER)
    lab.emulators["chamber"].inject(Fault("runaway", after_s=100))
    result = lab.attempt('{ do = "chamber", temperature_c = 25, soak_s = 0 }', DISCHARGE, DISCHARGE)
    assert re.search("alarm|temperature is", result.outcome.cause)
    assert lab.rig.hottest_c < 50
    assert lab.all_off


def test_a_cold_cell_is_not_charged(make_lab):
    lab = make_lab(also=CHAMBER, min_charge_temperature_c=30)
    assert "may be charged only from 30 °C up" in lab.attempt(FILL).outcome.cause
    assert lab.rig.most_charge_a < 1e-4


def test_a_cell_that_never_fills_stops_the_run(lab):
    lab.cell.capacity_ah = 20.0
    assert "internal short" in lab.attempt(FILL).outcome.cause


def test_a_potentiostatic_sweep_that_would_draw_too_much_never_starts(make_lab):
    lab = make_lab(also={"impedance": "palmsens-emstat4"})
    result = lab.attempt('{ do = "eis", highest_hz = 100, lowest_hz = 1, amplitude_v = 0.03 }')
    assert "lower amplitude_v" in result.outcome.cause
    assert not any("meas_loop_eis" in line for line in lab.emulators["impedance"].transcript)


def test_the_off_state_does_not_drain_the_cell(lab):
    lab.run(DISCHARGE)
    before_ah = lab.cell.charge_ah
    lab.clock.sleep(30 * 86400)
    lab.rig.advance()
    assert lab.cell.charge_ah == before_ah


@pytest.mark.parametrize("spelling", ["127.0.0.1", "localhost"])
def test_two_runs_cannot_hold_one_instrument(lab, spelling):
    resource = lab.site.bench.devices["cycler"].resource.replace("127.0.0.1", spelling)
    with (
        Station(lab.site.bench.at([resource]), lab.clock),
        pytest.raises(InputError, match="in use by another run"),
    ):
        lab.attempt(DISCHARGE)
    assert not lab.cycler.lines
    lab.run(DISCHARGE)


def test_an_instrument_held_under_another_address_is_left_alone(lab):
    other = Station(*lab.site)
    other.connect(other.instruments)  # holds its serial number, but not its address
    try:
        assert "serial number" in lab.attempt(DISCHARGE).outcome.cause
    finally:
        other.__exit__()
    assert all(line.endswith("?") for line in lab.cycler.transcript)


def test_a_run_works_outside_the_main_thread(lab):
    results, job = [], lab.plan(DISCHARGE)
    thread = threading.Thread(
        target=lambda: results.append(procedure.start(charkit.Lab(lab.db), job, lab.site, "A1"))
    )
    thread.start()
    thread.join()
    assert results[0].outcome.status == "finished"


@pytest.mark.parametrize(
    "second",
    [
        '{ do = "current", current_a = -1, until.voltage_below_v = 3.9 }',
        '{ do = "cccv", current_a = -1, voltage_v = 3.9, until.time_s = 600 }',
        '{ do = "profile", file = "p.csv", until.voltage_below_v = 3.9 }',
    ],
)
def test_a_discharge_to_a_voltage_above_the_cell_never_charges_it(lab, second):
    (lab.folder / "p.csv").write_text("duration_s,current_a\n10,-1\n10,0\n")
    assert lab.run('{ do = "current", current_a = -0.2, until.time_s = 60 }', second).duration_s < 61
    assert lab.rig.most_charge_a < 1e-4


def test_a_chamber_that_is_only_watched_is_left_alone_unless_it_overheats(make_lab):
    lab = make_lab(also=CHAMBER)
    chamber = lab.emulators["chamber"]
    chamber.output_on = True
    lab.run(DISCHARGE)
    assert chamber.output_on
    chamber.inject(Fault("runaway"))
    assert "temperature" in lab.attempt('{ do = "rest", until.time_s = 9000 }').outcome.cause
    assert not chamber.output_on


def test_a_load_that_is_cut_back_to_nothing_ends_its_step(make_lab):
    lab = make_lab("rigol", soc=0.005, capacity_ah=0.1)
    assert lab.run('{ do = "current", current_c = -1, until.time_s = 5000 }').duration_s < 60


def test_a_load_that_is_cut_back_says_so_and_spares_a_cold_cell(make_lab):
    lab = make_lab("rigol", soc=0.3)
    lab.cell.ohmic_ohm_ah = 0.3
    log = lab.run('{ do = "current", current_c = -2 }')
    assert "a step began at" in log.notes[0]
    assert lab.rig.lowest_v > 2.95


def test_an_analyser_that_stays_connected_is_not_taken_for_off(make_lab):
    lab = make_lab(also={"impedance": "palmsens-emstat4"})
    lab.emulators["impedance"].inject(Fault("stuck"))
    job = lab.plan('{ do = "eis", highest_hz = 100, lowest_hz = 10 }')
    assert (
        "the cell is still on" in procedure.start(charkit.Lab(lab.db), job, lab.site, "A1").outcome.unsafe[0]
    )
