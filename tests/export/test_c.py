"""The C filters, compiled and held against Python's."""

import re
from pathlib import Path

import numpy as np
import pytest

import charkit
from charkit.estimators.estimator import samples_of
from tests import known, tabled
from tests.export.compiled import STRICT, build, feed, in_c, in_python, run
from tests.export.kinds import AWKWARD, KINDS, with_tables

METHODS = ("ekf", "dekf")
NAN = float("nan")
OVERRIDES = {
    "soc_noise": 1e-5,
    "rc_noise_v": 2e-4,
    "hysteresis_noise_v": 1e-5,
    "voltage_noise_v": 0.02,
    "rc_start_sigma_v": 0.01,
    "hysteresis_start_sigma_v": 0.002,
    "capacity_noise_ah": 1e-4,
    "r0_noise_ohm": 1e-5,
    "parameter_noise_v": 0.05,
    "capacity_start_sigma_ah": 0.1,
    "unseen_capacity_sigma_ah": 0.05,
    "r0_start_sigma_ohm": 0.004,
}


@pytest.fixture(scope="module")
def every(sets, program, tmp_path_factory):
    """A folder with one export that has a stage for each kind of set."""
    folder = tmp_path_factory.mktemp("c")
    charkit.export_set([sets[kind] for kind in KINDS], folder / "cell.c", cell=AWKWARD)
    return folder


@pytest.fixture(scope="module")
def double(every, program):
    return build(program("gcc"), every, False, "-fsanitize=undefined", "-fno-sanitize-recover")


@pytest.fixture(scope="module")
def single(every, program):
    return build(program("gcc"), every, True)


def drive(params, soc0, seed=0, scale=1.0):
    """Of a cell with `scale` times the set's capacity, in uneven steps, at temperatures beyond the set's."""
    random, (_, current_a) = np.random.default_rng(seed), known.drive_profile(seed, count=40)
    time_s = np.cumsum(random.choice([0.0, 0.1, 2.0, 5.0], len(current_a)))
    celsius = 15.0 + 45.0 * np.sin(np.arange(len(time_s)) / 60.0)
    voltage_v = charkit.simulate(params, charkit.Log(time_s, current_a, None, celsius), soc0).voltage_v
    return charkit.Log(time_s, scale * current_a, random.normal(voltage_v, 1e-3), celsius)


def faulty(log, *faults):
    """Each fault is a column, its rows, and what to add to them."""
    columns = {name: values.copy() for name, values in log._columns().items()}
    for name, rows, change in faults:
        columns[name][rows] += change
    return charkit.Log(**columns)


def hard_cases(params):
    """Logs and starts that between them reach every guard."""
    log = drive(params, 0.8)
    holes = [
        ("voltage_v", np.s_[:3], NAN),
        ("temperature_c", np.s_[::7], NAN),
        ("voltage_v", np.s_[50:90], -9),
    ]
    gaps = [
        ("time_s", np.s_[30:], 400),
        ("time_s", np.s_[31:], 400),
        ("time_s", np.s_[200:], 9000),
        ("voltage_v", 300, 0.7),
    ]
    late = [("time_s", np.s_[k:], more_s) for k, more_s in ((10, 40), (11, 480), (40, 2000))]
    late += [("current_a", 0, 0.07), ("voltage_v", 3, -0.6), ("temperature_c", np.s_[150:160], 150)]
    stiff = known.changed(log, voltage_v=log.voltage_v + 0.25 * log.current_a, current_a=log.current_a / 4)
    return [
        ([log], {}),
        ([faulty(log, *late)[:200]], {"soc0": 0.2, "soc0_sigma": 0.9}),
        ([stiff[:300]] * 3, {}),
        ([log], {"soc0": 0.0, "capacity0_ah": 2.0}),
        ([faulty(log, *holes), faulty(drive(params, 0.4, 1), *holes)], {"soc0_sigma": 0.01}),
        ([faulty(log, ("voltage_v", 0, -0.5), *gaps)], {}),
        ([faulty(log, ("voltage_v", np.s_[200:], -0.4))], {"soc0": 0.8, "soc0_sigma": 0.002}),
        ([faulty(drive(params, 1.0, 2), ("voltage_v", np.s_[:], 0.15))[:200]], {"soc0": 1.0}),
        ([drive(params, 0.1, 3)], {"soc0": 0.6}),
        ([drive(params, 0.9, seed, 0.7) for seed in (4, 5, 6)], {}),
        ([drive(params, 0.9, seed, 0.15) for seed in (7, 8)], {"capacity0_ah": 0.9}),
        ([drive(params, 0.9, seed, 5.0) for seed in (9, 10)], {"capacity0_ah": 6.5}),
    ]


def assert_same_as_python(program, stage, params, **shared):
    for number, (logs, start) in enumerate(hard_cases(params)):
        for method in METHODS:
            found, expected = (
                in_c(program, stage, method, logs, **start),
                in_python(params, method, logs, **start, **shared),
            )
            np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9, err_msg=f"{method}, case {number}")


@pytest.mark.parametrize("kind", KINDS)
def test_every_guard_is_as_in_python(double, sets, kind):
    assert_same_as_python(double, KINDS.index(kind), sets[kind])


@pytest.mark.parametrize(
    "tuning",
    [
        {"textbook": True},
        OVERRIDES,
        {"only_observable": False, "ocv_over_soh": False},
    ],
)
def test_sensors_and_tunings_carry_over(sets, program, tmp_path, tuning):
    sensors = charkit.Sensors(
        voltage_sigma_v=0.004, current_sigma_a=0.02, current_offset_a=0.01, current_gain=0.01
    )
    shared = {"sensors": sensors, "tuning": charkit.Tuning(**tuning)}
    charkit.export_set(sets["over_soh"], tmp_path / "cell.c", **shared)
    assert_same_as_python(build(program("gcc"), tmp_path), 0, sets["over_soh"], **shared)


def test_a_real_drive_cycle_in_double_and_in_float(real, program, tmp_path):
    params, log = real
    charkit.export_set(params, tmp_path / "cell.c")
    for single, most in ((False, 1e-9), (True, 5e-4)):
        built = build(program("gcc"), tmp_path, single, "-O2")
        for method in METHODS:
            for soc0 in (None, 0.5):
                soc = charkit.estimate(params, log, method, soc0).soc
                assert abs(in_c(built, 0, method, [log], soc0)[:, 0] - soc).max() < most


@pytest.mark.parametrize("method", METHODS)
def test_a_gap_that_would_cancel_the_covariance_is_an_interruption(single, double, sets, method):
    """As from a timer that wraps, or a clock that is set."""
    log, stage = drive(sets["fitted"], 0.8), KINDS.index("fitted")
    expected = in_python(sets["fitted"], method, [log[:50], log[50:]])[:, :2]
    for built, gap_s in ((single, 2.0**32), (double, 9e11)):
        rows = np.column_stack([np.zeros(len(log)), *samples_of(log)])
        rows[50, 1] = gap_s
        found = feed(built, [[method == "dekf", stage, NAN, NAN, NAN], *rows])
        np.testing.assert_allclose(found[1:, 1:3], expected, atol=1e-4)


def test_the_vectors_of_a_rippled_plateau_pass_in_float(program, tmp_path):
    """From a loose guess on such an OCV, as that of a real LFP cell, the filters magnify rounding."""
    soc = np.linspace(0.0, 1.0, 41)
    rise_v = np.random.default_rng(1).exponential(0.002, len(soc))
    rise_v[[1, 2, -1]] = 0.8, 0.2, 0.25
    params = with_tables(tabled.plain(), ocv_v=charkit.OcvCurve(soc, 2.2 + rise_v.cumsum(), 0.01))
    charkit.export_set(params, tmp_path / "cell.c")
    run(program("gcc"), "-DCELL_FLOAT=1", "cell.c", "cell_test.c", "-lm", "-o", "t", cwd=tmp_path)
    assert run(tmp_path / "t").startswith(b"0 of ")


def test_float_counts_a_trickle_at_100_hz(single):
    """Each step's charge is a tenth of the SOC's last bit."""
    log = charkit.Log(*known.steps((-0.005, 2000), dt_s=0.01))
    soc = in_c(single, KINDS.index("one_pair"), "ekf", [log], 0.9)[:, 0]
    assert soc[-1] == pytest.approx(known.true_soc(log.time_s, log.current_a, 0.9)[-1], abs=1e-6)


def test_bad_input_is_refused_and_changes_nothing(double):
    good = [0, 1.0, -1.0, 3.8, 25.0]
    bad = [(1, -1.0), (1, NAN), (2, NAN), (2, 1251.0), (3, 1e12), (4, -300.0), (4, np.inf)]
    rows = [[*good[:column], value, *good[column + 1 :]] for column, value in bad]
    for dual in (0, 1):
        start = [dual, 0, NAN, NAN, NAN]
        found = feed(double, [start, good, *rows, good])
        assert found[:, 0].tolist() == [0, 0, *[2] * len(rows), 0]
        np.testing.assert_equal(found[-1], feed(double, [start, good, good])[-1])
        for column, value in ((1, -1), (1, len(KINDS)), (2, 80.0), (3, 0.0), (4, 2500.0), (4, 0.1)):
            wrong = [*start[:column], value, *start[column + 1 :]]
            assert feed(double, [wrong, [1, *good[1:]]])[:, 0].tolist() == [1, 3]


@pytest.mark.parametrize("single", [0, 1])
def test_the_vectors_pass_under_the_strictest_warnings(every, program, single):
    flags = (*STRICT, "-Wconversion", "-Wdouble-promotion", "-Wshadow", "-Wmissing-prototypes", "-Wundef")
    run(
        program("gcc"), *flags, f"-DCELL_FLOAT={single}", "cell.c", "cell_test.c", "-lm", "-o", "t", cwd=every
    )
    assert run(every / "t").startswith(b"0 of ")


def test_two_exports_link_into_one_program_and_a_wrong_table_is_caught(cli, program):
    for cell, soh in (("A1", 1.0), ("7 ü", 0.8)):
        charkit.save_set(tabled.plain(soh), cell)
        assert cli("export", "--cell", cell, "--format", "c", "-o", "out").code == 0
    tables = Path("out/A1_tables.h")
    tables.write_text(tables.read_text().replace(".capacity_ah = K(2.5)", ".capacity_ah = K(2.501)"))
    Path("out/main.c").write_text(
        '#include "A1.h"\n#include "cell_7_u.h"\nint A1_self_test(void), cell_7_u_self_test(void);\n'
        "int main(void) { return !A1_self_test() || cell_7_u_self_test(); }\n"
    )
    flags = ("-DA1_NO_MAIN", "-DCELL_7_U_NO_MAIN", "-DCELL_7_U_FLOAT")
    run(program("gcc"), *STRICT, *flags, *Path("out").glob("*.c"), "-lm", "-o", "both")
    run("./both")


def test_it_has_no_heap_and_no_variable_of_its_own(every, program):
    run(program("gcc"), *STRICT, "-fno-pie", "-fno-stack-protector", "-c", "cell.c", cwd=every)
    symbols = re.findall(r" (\w) (\S+)\n", run(program("nm"), every / "cell.o").decode())
    assert {kind for kind, _ in symbols} == set("TtrU")
    assert {name for kind, name in symbols if kind == "U"} <= {
        "memset",
        "expm1",
        "log",
        "pow",
        "sqrt",
        "fabs",
    }
    public = {f"cell_{method}_{verb}" for method in METHODS for verb in ("init", "step", "interrupt")}
    assert {name for kind, name in symbols if kind == "T"} == public
