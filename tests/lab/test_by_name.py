"""A folder is fitted as it is, and things are given by the names of its files."""

import functools
import importlib
from pathlib import Path, PurePath

import numpy as np
import pytest

import charkit
from charkit.batch.path_names import temperatures_in
from charkit.model.data.provenance import FittedRun, LeftOut, Provenance, Verdict
from tests import known


@pytest.fixture
def calls(monkeypatch):
    """What the fitter is given. It takes a log named aged2 for older than one named aged1, and so on."""

    def fit(logs, capacity_ah=None, **settings):
        made.append({"logs": {log.name: log for log in logs}, "capacity_ah": capacity_ah, **settings})
        ages = [int(log.name[4]) if log.name.startswith("aged") else 0 for log in logs]
        if min(ages) == 9:
            raise charkit.InputError("too short")
        run = {"source_sha256": None, "soc0": 1.0, "soc0_basis": "given", "rc0_v": (), "rmse_v": 0.001}
        each = list(zip(logs, ages, strict=True))
        params = known.known_set(capacity_ah=2.5 - 0.2 * min(ages))
        params.provenance = Provenance(
            fitter="least-squares",
            version="0",
            seed=0,
            notes=("a detail",),
            runs=tuple(
                FittedRun(name=x.name, samples_sha256=x._digest, **run) for x, n in each if n == min(ages)
            ),
            left_out=tuple(
                LeftOut(x.name, x._digest, "aged", 2.5 - 0.2 * n) for x, n in each if n > min(ages)
            ),
            verdict=Verdict(
                rmse_v=0.01, method="m", soc=(0, 1), temperature_c=None, current_a=(-5, 2), findings=("cold",)
            ),
        )
        return params

    made = []
    module = importlib.import_module("charkit.fitting.fit")
    monkeypatch.setattr(module, "fit", functools.wraps(module.fit)(fit))
    return made


@pytest.fixture
def write(tmp_path):
    def files(*names):
        for seed, name in enumerate(names):
            log = known.measure(known.drive_profile(seed, 20), soc0=0.9, seed=seed)
            (path := tmp_path / "A" / name).parent.mkdir(parents=True, exist_ok=True)
            table = np.c_[log.time_s, log.current_a, log.voltage_v, 1 + log.time_s // 50]
            np.savetxt(path, table, "%.10g", ",", header="time_s,current_a,voltage_v,Step_Index", comments="")

    return files


def celsius(call):
    return {name: None if x.temperature_c is None else x.temperature_c[0] for name, x in call["logs"].items()}


def test_values_reach_the_files_that_they_name(cli, calls, write):
    write("C20_N15.csv", "DST[1].csv", "cold/drive.csv", "n10degC/x_1C.csv")
    options = (
        "--temperature=cold/*=5 --soc0=drive.csv=0.8 --role=*C20*=ocv --weight=2 --weight=DST[1].csv=0.5"
    )
    done = cli("fit", "A", "--cell=A", *options.split(), "--window=drive*=100:", "--steps=DST*=2:3")
    (call,) = calls
    assert celsius(call) == {"C20_N15.csv": -15, "drive.csv": 5, "DST[1].csv": None, "x_1C.csv": -10}
    assert (call["soc0"], call["roles"]) == ([None, 0.8, None, None], ["ocv", None, None, None])
    assert call["weights"] == [2, 2, 0.5, 2]
    assert call["logs"]["drive.csv"].time_s[0] == 100
    assert call["logs"]["DST[1].csv"].time_s[[0, -1]].tolist() == [49, 149]
    assert "the -15 °C of its path" in done.err and done.out.startswith("Verdict")
    assert "warning: cold" in done.err and "a detail" not in done.err + done.out


def test_numbers_by_position_still_work(cli, calls, write):
    write("a_P25.csv", "b.csv")
    options = "--temperature -5 --temperature 10 --soc0 0.9 --soc0 0.8"
    assert cli("fit", "A/a_P25.csv", "A/b.csv", "--cell=A", *options.split()).code == 0
    assert (celsius(calls[0]), calls[0]["soc0"]) == ({"a_P25.csv": -5, "b.csv": 10}, [0.9, 0.8])


def test_stored_runs_are_found_by_name(lab, calls, write):
    write("a.csv", "b_P45.csv")
    lab.add("A", cell="A")
    lab.fit("A", soc0={"b*": 0.7})
    assert (celsius(calls[0]), calls[0]["soc0"]) == ({"a.csv": None, "b_P45.csv": 45}, [None, 0.7])


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--soc0=b*=0.5", "'b*' in --soc0 matches no file; the logs are: a.csv"),
        ("--window=x=1:", "'x' in --window matches no file"),
        ("--temperature=a.csv=298", "not in kelvin"),
        ("--weight=a.csv=much", "write a number"),
        ("--window=7200", "write FROM:TO"),
        ("--window=7200:", "a.csv: --window from 7200 to inf leaves too little"),
        ("--steps=70:80", "choose between 1 and"),
        ("--steps=1:2 --steps=3:4", "several values without a name"),
        ("--soc0=a*=1 --soc0=a*=0", "given twice"),
    ],
)
def test_a_wrong_value_gets_one_message(cli, calls, write, option, message):
    write("a.csv")
    refused = cli("fit", "A", "--cell=A", *option.split())
    assert (refused.code, refused.err.count("\n"), calls) == (2, 1, []) and message in refused.err
    assert not Path("charkit.db").exists()


def test_steps_need_a_column_of_them(lab, drive_log):
    with pytest.raises(charkit.InputError, match="no column of cycler steps"):
        lab.fit("A", drive_log, steps=(1, 2))


def test_other_ages_get_their_own_sets_and_the_main_one_stays_the_newest(lab, events, calls, write):
    write("a.csv", "aged1.csv", "aged2.csv", "aged9.csv", "b.csv")
    params = lab.fit("A", "A", capacity_ah=2.5, soc0={"aged2*": 0.6})
    assert [next(iter(call["logs"])) for call in calls] == ["a.csv", "aged1.csv", "aged2.csv", "aged9.csv"]
    assert (calls[2]["soc0"], calls[2]["capacity_ah"]) == ([0.6, None], None)
    assert list(lab.sets("A")["soh"]) == pytest.approx([0.84, 0.92, 1.0])
    assert params.capacity_ah == charkit.load_set("A", lab.db).capacity_ah == 2.5
    told = [(event.source, event.text) for event in events if isinstance(event, charkit.Note)]
    assert [source for source, _ in told] == ["aged9.csv", "aged2.csv", "aged1.csv", None]
    assert "too short" in told[0][1] and "2.3 Ah against 2.5 Ah" in told[2][1]
    assert len(lab.runs("A")) == 5


def test_a_log_that_cannot_be_fitted_is_skipped_in_a_folder_but_not_if_it_is_named(lab, events, pulse_log):
    Path("A").mkdir()
    files = [known.write_csv(Path("A/a.csv"), pulse_log[55:65]), known.write_csv(Path("A/b.csv"), pulse_log)]
    with pytest.raises(charkit.InputError, match=r"^a\.csv: only"):
        lab.fit("A", files)
    params = lab.fit("A", "A", soc0={"b*": 1.0}, rc_pairs=1, soc_points=1)
    assert [(run.name, run.soc0_basis) for run in params.provenance.runs] == [("b.csv", "given")]
    assert any(str(event).startswith("a.csv: it was skipped: only") for event in events)
    assert list(lab.runs("A")["name"]) == ["b.csv"]


def test_a_file_without_a_header_takes_that_of_the_others(tmp_path, write):
    write("a.csv", "b.csv", "c.csv")
    whole = charkit.read_log(bare := tmp_path / "A/a.csv")
    bare.write_text(bare.read_text().partition("\n")[2])
    with pytest.warns(charkit.InputWarning, match="a.csv: it has no header, so that of b.csv"):
        assert charkit.read_logs(bare.parent)[0]._digest == whole._digest
    (other := tmp_path / "A/c.csv").write_text(other.read_text().replace("Step_Index", "temperature_c"))
    with pytest.warns(charkit.InputWarning, match="a.csv was skipped"):
        assert len(charkit.read_logs(bare.parent)) == 2


@pytest.mark.parametrize(
    "told",
    [
        {"A123_OCV_P25_S1.csv": 25, "A123_DYN_10_N15_s1.csv": -15, "P05/a.csv": 5, "P20_hppc_0degC.csv": 0},
        {"Molicel_P42A.csv": None, "P42.csv": None, "SP20-2.csv": None, "N80/a.csv": None},
        {"a_1C.csv": None, "a_2C.csv": None, "a_20C.csv": None, "C20.csv": None, "b_-10C.csv": -10},
        {"a_25C_1C.csv": 25, "a_25C_2C.csv": 25, "10C/b.csv": 10, "25C/b.csv": 25, "25C/b_0C.csv": 0},
        {"a-low-current-10C.csv": 10, "a-low-current-25C-2.csv": 25, "a-b-10C-24C-40C.csv": None},
        {"a-low-current--10C.csv": -10, "hppc-20C.csv": None},
    ],
)
def test_what_paths_tell_of_temperature(told):
    assert temperatures_in(list(map(PurePath, told))) == list(told.values())


def test_a_batch_sees_kinds_of_test_and_temperatures(cli, write):
    write("P10/dyn_data/D_N15_s1.csv", "P10/dyn_data/D_N15_s2.csv", "P10/ocv_data/P10_ocv.csv")
    files = cli("batch", "A", "--dry-run", "--json").json["files"]
    assert [(one["checkup"], one["temperature_c"]) for one in files] == [("", -15), ("", -15), ("", None)]


def test_a_manifest_gives_roles_weights_and_windows(cli, calls, write):
    write("a.csv", "b.csv")
    Path("m.csv").write_text(
        "file,cell,used_for,weight,window_s,steps\nA/a.csv,A,OCV,,100:,\nA/b.csv,A,,2,,2:2"
    )
    assert cli("batch", "m.csv", "--workers=1", "--rc=2").code == 0
    assert (calls[0]["roles"], calls[0]["weights"]) == (["ocv", None], [None, 2])
    assert [log.time_s[0] for log in calls[0]["logs"].values()] == [100, 49]
