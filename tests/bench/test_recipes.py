import re

import numpy as np
import pytest

from charkit import InputError
from charkit.bench.bench_file import load_bench
from charkit.bench.executor.runner import Job
from charkit.bench.recipes.recipe import make_plan
from charkit.bench.recipes.steps import Plan
from charkit.bench.safety.limits import Cell
from charkit.bench.safety.signals import Stop
from charkit.cli.options import recipe_values
from charkit.formats.files.toml import bundled_files
from charkit.lab.bench.procedure import plan_job
from charkit.virtual.dry_run import rehearse
from tests.virtual_lab import CELL, write_recipe


def plan(procedure, *values, roles=("chamber", "impedance")):
    return make_plan(str(procedure), Cell(**CELL), roles, recipe_values(values))


def steps_of(found, kind):
    return [op.step for op in found.ops if op.step.do == kind]


@pytest.mark.parametrize("name", bundled_files("procedure"))
def test_a_bundled_recipe_plays_to_its_end_and_survives_the_store(name):
    bench = load_bench("virtual")
    job = plan_job(name, bench, "A1", {"cycles": 2, "blocks": 2} if name == "ageing" else {})
    assert Plan.model_validate_json(job.plan.model_dump_json()) == job.plan
    rehearsal = rehearse(Job(job.plan, job.cell, min_sample_s=120.0), bench, Stop())
    assert rehearsal.outcome.status == "finished"
    assert not rehearsal.notes
    assert (rehearsal.throughput_ah > 0.8) == (name != "spectrum")
    spectra = {"spectrum": 1, "survey": 3, "spectra": 7, "eis": 7, "characterize": 21}
    assert rehearsal.spectra == spectra.get(name, 0)


def test_the_spectra_are_those_of_the_paper():
    found = plan("eis")
    assert [step.until.soc_below for step in steps_of(found, "cccv")[-7:]] == [
        1,
        0.9,
        0.75,
        0.5,
        0.25,
        0.1,
        0,
    ]
    assert {(step.highest_hz, step.lowest_hz) for step in steps_of(found, "eis")} == {(5000, 0.01)}


def test_the_dst_lasts_360_s_with_a_mean_of_an_eighth_of_its_peak():
    (waveform,) = (op.waveform for op in plan("dst").ops if op.waveform)
    energy = sum(
        w * (b - a) for w, a, b in zip(waveform.values, [0, *waveform.ends_s], waveform.ends_s, strict=False)
    )
    assert (waveform.ends_s[-1], energy / 360) == (360, pytest.approx(min(waveform.values) / 8))


def test_a_value_reaches_every_recipe_unless_one_is_named():
    def pulses(*values):
        currents = steps_of(plan("characterize", *values, roles=()), "current")
        return {step.current_c for step in currents} - {0.25, -0.25, 0.5, -0.5}

    assert pulses() == {-1}
    assert pulses("pulse_c=2") == {-2}
    assert pulses("pulse_c=2", "hppc.pulse_c=3") == {-2, -3}


@pytest.mark.parametrize(("text", "expected"), [("0,40", {0, 40}), ("[5]", {5}), ("5", {5}), ("[]", set())])
def test_a_list_can_be_written_in_several_ways(text, expected):
    found = steps_of(plan("characterize", f"temperatures_c={text}"), "chamber")
    assert {step.temperature_c for step in found} == expected | {25}


def test_steps_for_missing_instruments_are_left_out_with_a_note():
    found = plan("characterize", "highest_hz=1000", roles=())
    assert not steps_of(found, "eis") + steps_of(found, "chamber")
    assert len(found.notes) == 2


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ('{ do = "rset" }', "step 1: unknown step 'rset'; did you mean rest?"),
        ("{ current_c = 1 }", "step 1: do must be given"),
        ('{ do = "rest", time_s = 5 }', "unknown key time_s; did you mean until.time_s?"),
        ('{ do = "include", recipe = "charge", values.charge_c = -1 }', "a number with no sign"),
        ('{ do = "rest" }', "a rest needs until.time_s"),
        ('{ do = "rest", until.time = 5 }', "unknown key until.time; did you mean time_s?"),
        ('{ do = "rest", until.time_s = "5 min" }', "until.time_s is '5 min', but must be a number"),
        ('{ do = "rest", until.time_s = nan }', "must be a finite number"),
        ('{ do = "rest", until.time_s = "$rest" }', "unknown value $rest"),
        ('{ do = "current", current_a = 1, current_c = 1 }', "exactly one of current_a and current_c"),
        (
            '{ do = "current", current_a = 1, until.voltage_below_v = 3 }',
            "positive charges, negative discharges",
        ),
        ('{ do = "current", current_a = 1, until.settled_v = 0.003 }', "until.settled_v does not apply here"),
        ('{ do = "cccv", current_a = 1 }', "cccv needs until.current_below_c"),
        ('{ do = "repeat", times = 2 }', "repeat needs a list of steps"),
        ('{ do = "repeat", times = 2, steps = [1] }', "step 1.1: a step must be a table"),
        ('{ do = "include", recipe = "r.toml" }', "includes itself"),
        (
            '{ do = "include", recipe = "hppc", values.puls_c = 1 }',
            "no value 'puls_c' (included by r.toml, step 1); did you mean pulse_c?",
        ),
        ('{ do = "include", recipe = "hppc", values.pulse_c = -1 }', "a number with no sign"),
        ('{ do = "profile", file = "none.csv" }', "none.csv"),
        ('{ do = "begin" }', "there is no step to run"),
        ('{ do = "rest" ', "not valid TOML"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, step, message):
    with pytest.raises(InputError, match=re.escape(message)) as error:
        plan(write_recipe(tmp_path / "r.toml", step))
    assert "r.toml" in str(error.value)


@pytest.mark.parametrize(
    ("value", "message"),
    [("puls_c=1", "did you mean pulse_c"), ("pulse_c", "NAME=VALUE"), ("pulse_s=x", "pulse_s = 'x'")],
)
def test_a_wrong_override_is_refused(value, message):
    with pytest.raises(InputError, match=message):
        plan("hppc", value)


@pytest.mark.parametrize("temperatures_c", [[0, 40], (0, 40.0), range(0, 41, 40), np.array([0, 40])])
def test_python_values_give_the_plan_that_their_text_gives(temperatures_c):
    values = {"temperatures_c": temperatures_c, "pulse_c": np.int64(2), "hppc.rest_s": np.float32(1800)}
    found = make_plan("characterize", Cell(**CELL), ("chamber", "impedance"), values)
    written = plan("characterize", "temperatures_c=0,40", "pulse_c=2", "hppc.rest_s=1800")
    assert [op.step for op in found.ops] == [op.step for op in written.ops]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["pulse_c=2"], "must be a dict"),
        ({"pulse_c": None}, "`values` pulse_c: None is not a number"),
        ({"pulse_c": "2"}, "pulse_c is '2', but must be a number"),
        ({"pulse_c": True}, "pulse_c is True, but must be a number"),
        ({"pulse_c": [1, 2]}, "pulse_c is [1, 2], but must be a number"),
        ({"pulse_c": float("nan")}, "must be a finite number"),
        ({1: 2}, "`values` 1: hppc.toml has no such value"),
    ],
)
def test_a_wrong_python_value_is_refused(values, message):
    with pytest.raises(InputError, match=re.escape(message)):
        make_plan("hppc", Cell(**CELL), (), values)


def test_a_step_whose_soc_is_long_passed_says_so():
    bench = load_bench("virtual")
    job = plan_job("spectra", bench, "A1", {"eis_socs": [0.2, 0.9]})
    (note,) = rehearse(Job(job.plan, job.cell, min_sample_s=120.0), bench, Stop()).notes
    assert "did nothing, as the SOC was already 20%" in note
