from unittest.mock import Mock

import pandas as pd
import pytest

import charkit
from charkit.formats.logs.read import read_file
from tests.formats.workbooks import xlsx, zipped

TEXT = "time_s,current_a,voltage_v\n0,0,3.7\n1,0,3.7\n"
ROWS = [line.split(",") for line in TEXT.split()]


@pytest.fixture
def records(tmp_path):
    (tmp_path / "one.csv").write_text(TEXT)
    (tmp_path / "all.zip").write_bytes(zipped({"10.csv": TEXT, "9.csv": TEXT, "README": "Two rests."}))
    return [tmp_path / "all.zip", tmp_path / "one.csv"]


def test_each_path_has_its_own_temperature(cli, records):
    done = cli("import", *records, "--cell", "A", "--temperature", 0, "--temperature", 25, "--json")
    assert [run["temperature_c"] for run in done.json["runs"]] == [0, 0, 25]
    assert done.err.startswith("warning: all.zip: README was skipped")


def test_an_ocv_tables_repairs_are_shown(cli, records, tmp_path):
    (tmp_path / "ocv.csv").write_text("soc,ocv\n0,3\n0.5,3.301\n0.6,3.3\n1,3.6\n")
    assert (
        "warning: ocv.csv: the voltage dips" in cli("fit", "one.csv", "--cell", "A", "--ocv", "ocv.csv").err
    )


def test_inspect_lists_a_collection(cli, records):
    data = cli("inspect", "all.zip", "--json").json
    assert (data["kind"], [log["file"] for log in data["logs"]]) == ("collection", ["9.csv", "10.csv"])
    assert data["skipped"][0].startswith("README")
    assert "all.zip: 2 logs" in cli("inspect", "all.zip").out


def test_inspect_takes_a_sheet_and_a_temperature(cli, tmp_path):
    (tmp_path / "two.xlsx").write_bytes(xlsx({"A": ROWS, "B": [*ROWS, [2, 0, 3.7]]}))
    code, _, err = cli("inspect", "two.xlsx")
    assert code == 2
    assert "--sheet" in err
    data = cli("inspect", "two.xlsx", "--sheet", "B", "--temperature", "-10", "--json").json
    assert (data["rows"], data["temperature_max_c"]) == (3, -10)


def test_commands_that_use_a_set_take_collections_and_temperatures(cli, lab):
    (lab / "logs").mkdir()
    for name in ("drive.csv", "pulses.csv"):
        (lab / name).rename(lab / "logs" / name)
    common = ("--cell", "A1", "--temperature", 25, "--json")
    rows = cli("simulate", "logs/drive.csv", "-o", "out.csv", *common).json["rows"]
    assert cli("estimate", "logs", "-o", "out.csv", *common).json["rows"] > rows
    scores = cli("validate", "logs", *common).json["validations"]
    assert [score["file"] for score in scores] == ["drive.csv", "pulses.csv"]
    assert 25 in [run["temperature_c"] for run in cli("list", "runs", "--json").json["runs"]]
    assert "would be overwritten" in cli("estimate", "logs", "-o", "logs/drive.csv", *common).err
    assert "several logs" in cli("simulate", "logs", "-o", "out.csv", *common).err
    assert "once per file" in cli("validate", "logs", "--temperature", 0, *common).err
    assert "none is named" in cli("validate", *common).err


OURS = "Uhr;Last;Zelle\n0;0;3700\n1;500;3700\n"
OUR_OPTIONS = "--column time=Uhr --column current=Last --column voltage=Zelle --unit current=mA"


@pytest.fixture
def saved(cli, tmp_path):
    (tmp_path / "ours.csv").write_text(OURS)
    more = "--unit voltage=mV --sign discharge-positive --save-profile lab.toml"
    assert cli("inspect", "ours.csv", *f"{OUR_OPTIONS} {more}".split()).code == 0
    return tmp_path / "lab.toml"


def test_a_saved_profile_stands_for_the_options_that_are_not_given(cli, saved):
    def current_a(*more):
        found = cli("inspect", "ours.csv", "--profile", saved, "--json", *more).json
        return found["current_min_a"] + found["current_max_a"]

    assert current_a() == -0.5
    assert current_a("--sign", "auto") == 0.5
    assert current_a("--unit", "current=uA") == pytest.approx(-5e-4)
    assert charkit.read_log("ours.csv", profile=saved).voltage_v[0] == pytest.approx(3.7)
    assert cli("import", "ours.csv", "--cell", "A1", "--profile", saved).code == 0


def test_one_profile_serves_logs_and_spectra(cli, saved, tmp_path):
    rows = [f"{10.0**-n},{20 + n},{-1 - n}" for n in range(-3, 3)]
    (tmp_path / "z.csv").write_text("\n".join(["freq,real,imag", *rows]))
    assert cli("inspect", "z.csv", "--unit", "impedance=mohm", "--save-profile", saved).code == 0
    assert charkit.read_spectra("z.csv", profile=saved)[0].impedance_ohm[0].real == pytest.approx(0.017)
    assert charkit.read_log("ours.csv", profile=saved).current_a[1] == -0.5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format = 2", "from a later release"),
        ("[cell]", "not a profile"),
        ("format = 1\n[log]\nsing = 'auto'", "did you mean sign?"),
        ("format = 1\n[log]\nunits.current = 'V'", "'V' is not a unit of current"),
    ],
)
def test_a_faulty_profile_is_neither_used_nor_replaced(cli, records, tmp_path, text, cause):
    (tmp_path / "lab.toml").write_text(text)
    for option in ("--profile", "--save-profile"):
        outcome = cli("inspect", "one.csv", option, "lab.toml")
        assert outcome.code == 2
        assert outcome.err.startswith("error: lab.toml: ")
        assert cause in outcome.err
    assert (tmp_path / "lab.toml").read_text() == text


PULSE = "Time (min);I (mA);U (mV);Temp (K)\n" + "".join(
    f"{k};{(load := 500 * (20 <= k < 23))};{3700 - load // 10};{'' if k == 5 else 298.15}\n"
    for k in range(40)
)


def test_inspect_shows_the_segments(cli, tmp_path):
    (tmp_path / "pulse.csv").write_text(PULSE)
    data = cli("inspect", "pulse.csv", "--json").json
    assert (data["format"], data["layout"]["separator"], data["segment_count"]) == ("csv", "semicolon", 3)
    pulse = data["segments"][1]
    assert [pulse[key] for key in ("kind", "start_s", "duration_s", "current_a")] == [
        "pulse",
        1140,
        180,
        -0.5,
    ]
    assert "3.650 to 3.650" in cli("inspect", "pulse.csv").out


@pytest.mark.parametrize("name", ["out.bdf.csv", "out.bdf.gz", "out.bdf.parquet"])
def test_a_converted_log_reads_back_the_same_and_needs_no_repair(cli, tmp_path, name):
    (tmp_path / "pulse.csv").write_text(PULSE)
    outcome = cli("convert", "pulse.csv", "-o", name, "--json")
    assert "sign is reversed" in outcome.err
    reading = read_file(name)
    assert reading.log._digest == read_file("pulse.csv").log._digest
    assert (reading.vendor, reading.log.notes) == ("BDF", ())
    frame = pd.read_parquet(name) if "parquet" in name else pd.read_csv(name)
    labels = ["Test Time / s", "Voltage / V", "Current / A", "Surface Temperature / degC"]
    assert list(frame) == outcome.json["files"][0]["columns"] == labels


def test_convert_replaces_nothing_unasked_and_leaves_nothing_half_written(
    cli, records, tmp_path, monkeypatch
):
    (tmp_path / "out.csv").write_text("mine")
    before = set(tmp_path.iterdir())
    for arguments, cause in [
        ("one.csv -o out.csv", "--force"),
        ("one.csv -o one.csv --force", "would be overwritten"),
        ("one.csv -o out.xlsx", "does not tell the format"),
        ("one.csv -o new.csv --format parquet", "the name says csv"),
        ("one.csv -o new.csv --column voltage=none", "no voltage"),
        ("all.zip -o new.csv", "--each"),
        ("all.zip -o new --each --column voltage=none", "no voltage"),
    ]:
        code, _, err = cli("convert", *arguments.split())
        assert (code, cause in err) == (2, True), arguments
    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", Mock(side_effect=OSError(28, "No space left on device")))
        assert "No space left" in cli("convert", "one.csv", "-o", "out.csv", "--force").err
    assert (set(tmp_path.iterdir()), (tmp_path / "out.csv").read_text()) == (before, "mine")
    assert cli("convert", "one.csv", "-o", "out.csv", "--force").code == 0
    assert (tmp_path / "out.csv").read_text() == "Test Time / s,Voltage / V,Current / A\n0,3.7,0\n1,3.7,0\n"


def test_each_log_of_a_collection_gets_a_file_inside_the_folder(cli, tmp_path):
    (tmp_path / "all.zip").write_bytes(zipped({"../a.csv": TEXT, "b/a.csv": TEXT, "A.txt": TEXT}))
    arguments = ("convert", "all.zip", "-o", "out", "--each", "--format", "csv.gz")
    assert "3 files in out" in cli(*arguments).out
    assert sorted(p.name.lower() for p in (tmp_path / "out").iterdir()) == [
        f"{stem}.bdf.csv.gz" for stem in ("a", "a_2", "b_a")
    ]
    assert (cli(*arguments).code, cli(*arguments, "--force").code) == (2, 0)


def test_inspect_and_convert_take_the_parts_of_one_test_as_one(cli, tmp_path):
    (tmp_path / "test.zip").write_bytes(
        zipped({"1": TEXT, "2": TEXT.replace("\n0,", "\n2,").replace("\n1,", "\n3,")})
    )
    data = cli("inspect", "test.zip", "--json").json
    assert (data["kind"], data["one_test"], data["rows"], len(data["logs"])) == ("collection", True, 4, 2)
    assert cli("convert", "test.zip", "-o", "out.bdf", "--json").json["rows"] == 4
