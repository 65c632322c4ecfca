"""PyBaMM and thevenin, as the judges of what is exported for them."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

import charkit
from charkit.export.dropped_parts import TOGETHER, standard_load
from tests import known, tabled
from tests.export.kinds import AWKWARD, KINDS, with_tables

PULSES = charkit.Log(*known.steps((-5, 20), (0, 30), (3, 40), (-12, 10), (-2.5, 200), (6, 10), (0, 30)))


def stretches(log):
    """Each of one current: the rows that it spans, from the one before it."""
    edges = [0, *(np.flatnonzero(np.diff(log.current_a[1:])) + 1), len(log) - 1]
    return list(map(range, edges[:-1], np.add(edges[1:], 1)))


def in_pybamm(path, log, soc0, celsius=None):
    """The voltage from the second row on."""
    import pybamm

    values = pybamm.ParameterValues.from_json(str(path))
    # The current takes a microsecond to change.
    edges = np.ravel([log.time_s[[rows[0], rows[-1]]] + [1e-6, 0] for rows in stretches(log)])
    edges[0] = 0.0
    drawn_a = -np.repeat([log.current_a[rows[-1]] for rows in stretches(log)], 2)
    values.update({"Initial SoC": soc0, "Current function [A]": pybamm.Interpolant(edges, drawn_a, pybamm.t)})
    if celsius is not None:
        values["Initial temperature [K]"] = celsius + 273.15
    model = pybamm.equivalent_circuit.Thevenin(options={"number of rc elements": values["charkit RC pairs"]})
    solver = pybamm.IDAKLUSolver(rtol=1e-7, atol=1e-8)
    solution = pybamm.Simulation(model, parameter_values=values, solver=solver).solve(
        edges, t_interp=log.time_s
    )
    assert np.ptp(solution["Cell temperature [K]"].entries) < 1e-6
    return solution["Voltage [V]"](log.time_s[1:])


def in_thevenin(path, log, soc0, **arguments):
    import thevenin

    model = thevenin.Prediction(runpy.run_path(str(path))["parameters"](**arguments))
    state, found = thevenin.TransientState(soc0, model.T_inf, 0.0, np.zeros(model.num_RC_pairs)), []
    for dt_s, current_a in zip(np.diff(log.time_s), log.current_a[1:], strict=True):
        state = model.take_step(state, -float(current_a), float(dt_s))
        found.append(state.voltage)
    return np.array(found)


def rms(voltage_v, params, log, soc0, celsius=None):
    held = log if celsius is None else known.changed(log, temperature_c=np.full(len(log), celsius))
    return np.sqrt(np.mean((voltage_v - charkit.simulate(params, held, soc0).voltage_v[1:]) ** 2))


@pytest.mark.parametrize("kind", KINDS)
def test_pybamm_gives_our_voltage(sets, kind, tmp_path):
    lesser = with_tables(sets[kind], hysteresis_v=None, hysteresis_rate=None, coulombic_efficiency=None)
    done = charkit.export_set(sets[kind], tmp_path / "a.json", "pybamm", cell=AWKWARD)
    assert bool(done.dropped) == ("hysteresis_v" in sets[kind].tables)
    assert rms(in_pybamm(done.files[0], PULSES, 0.3), lesser, PULSES, 0.3) < 5e-4


@pytest.mark.parametrize("celsius", [-40.0, 7.0, 80.0])
def test_both_follow_the_temperature_and_hold_their_edges(celsius, tmp_path):
    """Carried on, these tables would be negative at the SOC, the current and the warmest temperature here."""
    axes = {"temperature_c": [0.0, 20.0, 30.0], "current_a": [-1.0, 1.0], "soc": [0.4, 0.5]}
    r_ohm = charkit.Table(np.einsum("t,c,s->tcs", [3, 1, 0.3], [1, 1], [0.004, 0.02]), **axes)
    params = with_tables(tabled.rich(), r0_ohm=r_ohm, r1_ohm=r_ohm)
    charkit.export_set(params, tmp_path / "a.py")
    assert (
        rms(in_thevenin(tmp_path / "a.py", PULSES, 0.3, temperature_c=celsius), params, PULSES, 0.3, celsius)
        < 2e-4
    )

    r_ohm = charkit.Table(r_ohm.value * [[1], [3]], **axes)
    params = with_tables(
        params, r0_ohm=r_ohm, hysteresis_v=None, hysteresis_rate=None, coulombic_efficiency=None
    )
    charkit.export_set(params, tmp_path / "a.json", "pybamm")
    assert rms(in_pybamm(tmp_path / "a.json", PULSES, 0.3, celsius), params, PULSES, 0.3, celsius) < 2e-4


@pytest.mark.parametrize("kind", KINDS)
def test_thevenin_gives_our_voltage(sets, kind, tmp_path):
    params = sets[kind]
    at_1c = {name: table._fixed({"current_a": -params.capacity_ah}) for name, table in params.tables.items()}
    lesser = with_tables(params, **at_1c | {"surface_soc_per_v": None})
    done = charkit.export_set(params, tmp_path / "a.py", cell=AWKWARD)
    assert runpy.run_path(str(tmp_path / "a.py"))["CELL"] == AWKWARD
    assert bool(done.dropped) == (kind in ("five_pairs", "rich", "between_temperatures", "over_soh"))
    assert rms(in_thevenin(tmp_path / "a.py", PULSES, 0.3), lesser, PULSES, 0.3) < 5e-4


def test_thevenin_takes_the_resistances_of_any_one_current(tmp_path):
    r0_ohm = charkit.Table([0.02, 0.04, 0.09], current_a=[-5.0, 0.0, 5.0])
    params, charge = with_tables(tabled.plain(), r0_ohm=r0_ohm), charkit.Log(*known.steps((3, 60)))
    charkit.export_set(params, tmp_path / "a.py")
    assert rms(in_thevenin(tmp_path / "a.py", charge, 0.5, current_a=-3.0), params, charge, 0.5) < 1e-4


@pytest.mark.parametrize(
    ("form", "replay", "parts"),
    [
        ("pybamm", in_pybamm, ["hysteresis", "the coulombic efficiency"]),
        ("thevenin", in_thevenin, ["the dependence on current and direction", "the surface shift"]),
    ],
)
def test_what_is_dropped_costs_what_is_said(cli, sets, form, replay, parts):
    params = with_tables(sets["between_temperatures"])
    params._measured["soc"] = (0.4, 0.5)
    charkit.save_set(params, "A1")
    outcome = cli("export", "--cell", "A1", "--format", form, "-o", "out/", "--json")
    (path,), dropped = outcome.json["files"], outcome.json["dropped"]
    assert [one["part"] for one in dropped] == [*parts, TOGETHER]
    load, soc0 = standard_load(params)
    assert rms(replay(path, load, soc0), params, load, soc0) == pytest.approx(dropped[-1]["rms_v"], rel=0.02)
    said = f"{parts[0]}: {1e3 * dropped[0]['rms_v']:.2f} mV RMS"
    assert said in outcome.err
    assert said in Path(path).read_text()


def test_a_real_cell_on_a_real_drive(real, tmp_path):
    params, drive = real
    drive = charkit.Log(drive.time_s[:3000:10] - drive.time_s[0], drive.current_a[:3000:10])
    for form, replay in (("pybamm", in_pybamm), ("thevenin", in_thevenin)):
        done = charkit.export_set(params, f"{tmp_path}/", form)
        assert not done.dropped
        assert rms(replay(done.files[0], drive, 0.95), params, drive, 0.95) < 1e-3


def test_pybamm_is_told_the_number_of_pairs(tmp_path):
    done = charkit.export_set(tabled.plain(), tmp_path / "a.json", "pybamm", rated_capacity_ah=np.int64(3))
    assert 'options={"number of rc elements": 2}' in done.notes[0]
    assert json.loads(done.files[0].read_bytes())["Nominal cell capacity [A.h]"] == 3.0


@pytest.mark.parametrize(("measured", "ends"), [((0.0, 1.0), (0.9, 0.1)), ((0.4, 0.6), (0.6, 0.4))])
def test_costs_are_taken_where_the_set_was_measured(measured, ends):
    params = tabled.plain()
    params._measured["soc"] = measured
    soc = charkit.simulate(params, *standard_load(params)).soc
    assert (soc.max(), soc.min()) == pytest.approx(ends)


def test_pairs_may_change_places_under_load(tmp_path):
    taus = {"tau1_s": charkit.Table([30.0, 5.0, 5.0], current_a=[-2.0, 0.0, 2.0]), "tau2_s": 20.0}
    (dropped,) = charkit.export_set(with_tables(tabled.plain(), **taus), tmp_path / "a.py").dropped
    assert dropped.rms_v > 1e-4
