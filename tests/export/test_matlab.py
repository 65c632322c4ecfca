"""The mat format, in GNU Octave."""

import numpy as np
import pytest
from scipy.interpolate import interpn
from scipy.io import loadmat, savemat

import charkit
from tests import known, tabled
from tests.export.compiled import run
from tests.export.kinds import AWKWARD, KINDS, with_tables

AXES = ("soc_points", "current_points_a", "temperature_points_c")


@pytest.fixture(scope="module")
def folder(sets, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mat")
    for kind in KINDS:
        charkit.export_set(sets[kind], folder / f"{kind}.mat", cell=AWKWARD)
    return folder


@pytest.fixture
def octave(program, folder):
    return lambda code: run(program("octave-cli"), "--norc", "--eval", code, cwd=folder).decode().splitlines()


def test_the_example_gives_our_voltage(sets, folder, octave):
    time_s, current_a = known.drive_profile(count=30)
    log = charkit.Log(time_s**1.1, 2.5 * current_a, temperature_c=np.linspace(-35.0, 50.0, len(time_s)))
    savemat(folder / "log.mat", log._columns() | {"soc0": 0.4})
    replay = "{}_example; disp(num2str(voltage_v', '%.9f '));"
    lines = octave("drive = load('log.mat');" + "".join(map(replay.format, KINDS)))
    for kind, line in zip(KINDS, lines, strict=True):
        ours = charkit.simulate(sets[kind], log, 0.4)
        # Straight lines between temperatures are within 0.02 % of Arrhenius' law.
        curved = "temperature_c" in sets[kind].tables["r0_ohm"].axes
        most_v = 2e-4 * abs(ours.voltage_v - sets[kind].ocv(ours.soc)).max() if curved else 1e-8
        assert abs(np.array(line.split(), dtype=float) - ours.voltage_v).max() < most_v, kind


def test_the_example_runs_by_itself_from_any_folder(folder, program):
    printed = run(program("octave-cli"), "--norc", folder / "five_pairs_example.m", cwd=folder.parent)
    assert printed.endswith(b" is 0.000 mV.\n")


def test_the_covariance_points_at_its_entries_and_the_name_is_text(sets, octave):
    name, *sigmas = octave(
        "load rich.mat; disp(cell_name); c = covariance; for k = 1:numel(c.index),"
        "printf('%.12g %.12g\\n', parameters.(c.parameter{k}).sigma(c.index(k)), sqrt(c.matrix(k, k))); end"
    )
    assert name == AWKWARD.encode("ascii", "backslashreplace").decode()
    own = np.sqrt(np.diag(sets["rich"].covariance.matrix))
    np.testing.assert_allclose(np.loadtxt(sigmas), np.c_[own, own])


@pytest.mark.parametrize("kind", KINDS)
def test_the_tables_suit_look_up_blocks(sets, folder, kind):
    held = loadmat(folder / f"{kind}.mat", simplify_cells=True)
    axes = [held[name] for name in AXES]
    assert all(len(points) > 1 and (np.diff(points) > 0).all() for points in axes)
    assert held["r0_ohm"].shape == tuple(map(len, axes))
    assert held["ocv_v"].shape == (len(held["ocv_soc_points"]), len(held["ocv_temperature_points_c"]))
    for name, table in sets[kind].tables.items():
        np.testing.assert_equal(held["parameters"][name]["value"], table.value.T.squeeze())
    model = charkit.StateSpace(sets[kind])
    assert (tuple(held["ekf"]["states"]), held["ekf"]["P0"].tolist()) == (model.states, model.P0.tolist())
    size = len(model.states) - 4
    assert np.size(held["Q"]) == np.size(held["P0"]) == size**2
    assert 0 < held["R"] <= held["ekf"]["R"]


def test_the_tables_hold_between_their_breakpoints(tmp_path):
    """The cold doubles this resistance at one corner, and raises it twentyfold at another."""
    axes = {"temperature_c": [0.0, 25.0], "current_a": [-5.0, 5.0], "soc": [0.2, 0.8]}
    r0_ohm = charkit.Table([[[0.4, 0.04], [0.05, 0.1]], [[0.02, 0.02], [0.03, 0.02]]], **axes)
    params = with_tables(tabled.plain(), r0_ohm=r0_ohm)
    held = loadmat(charkit.export_set(params, tmp_path / "a.mat").files[0], simplify_cells=True)
    points = np.random.default_rng(0).uniform([0.2, -5, 0], [0.8, 5, 25], (200, 3))
    found = interpn([held[name] for name in AXES], held["r0_ohm"], points)
    ours = [params.at(soc, celsius, current_a=amps)["r0_ohm"].value for soc, amps, celsius in points]
    assert found == pytest.approx(ours, rel=0.01)


def test_each_stage_of_a_long_name_has_its_own_example(tmp_path):
    done = charkit.export_set([tabled.plain(), tabled.plain(0.8)], tmp_path / f"{'a' * 70}.mat")
    for data, script in zip(done.files[::2], done.files[1::2], strict=True):
        assert data.name in script.read_text()
        assert len(script.stem) == 63
