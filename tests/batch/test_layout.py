"""Which file is of which cell, check-up and purpose."""

import pytest

from charkit.batch.path_names import celsius_in


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("", encoding="utf-8")


def planned(cli, path, *keys):
    files = cli("batch", path, "--dry-run", "--json").json["files"]
    return [tuple(one[key] for key in keys or ("file", "cell", "checkup", "purpose")) for one in files]


def test_folders_of_temperatures_and_tests_are_no_checkups(cli, tmp_path):
    names = ("A/EOL/a.csv", "A/cycle 100/25C/ocv/b.csv", "A/cycle 20/n10degC/US06.csv")
    touch(tmp_path / "lab", *names, "A/cycle 20/c.csv", "A/fresh/d.csv", "40degC/B/e.csv")
    touch(tmp_path / "lab", "A/photo.png", "A/.DS_Store", "loose.csv")
    assert planned(cli, "lab", "file", "cell", "checkup", "purpose", "temperature_c") == [
        ("A/fresh/d.csv", "A", "fresh", "fit", None),
        ("A/cycle 20/c.csv", "A", "cycle 20", "fit", None),
        ("A/cycle 20/n10degC/US06.csv", "A", "cycle 20", "validation", -10),
        ("A/cycle 100/25C/ocv/b.csv", "A", "cycle 100", "fit", 25),
        ("A/EOL/a.csv", "A", "EOL", "fit", None),
        ("40degC/B/e.csv", "B", "", "fit", 40),
    ]
    told = cli("batch", "lab", "--dry-run").err
    assert "A/photo.png is left out" in told and "loose.csv is left out" in told
    assert not (tmp_path / "charkit.db").exists()


def test_numbered_repeats_are_checkups_but_parts_and_temperatures_are_not(cli, tmp_path):
    touch(tmp_path / "lab/A", "ocv-1.csv", "hppc-1.csv", "ocv-50.csv", "hppc-50.csv", "udds-1.csv")
    touch(tmp_path / "lab/B", "hppc_25C.csv", "hppc_40C.csv")
    touch(tmp_path / "lab/C", "part1.csv", "part2.csv")
    touch(tmp_path / "lab/D", "udds.csv")
    found = planned(cli, "lab", "cell", "checkup", "purpose")
    assert found[:5] == [*[("A", "1", "fit")] * 2, ("A", "1", "validation"), *[("A", "50", "fit")] * 2]
    assert {row[1:] for row in found[5:]} == {("", "fit")}


@pytest.mark.parametrize(
    ("name", "celsius"),
    [
        *[("25degC", 25), ("hppc_m20C", -20), ("-10°C", -10), ("n10degC", -10), ("test 0C.csv", 0)],
        *[("dis_1C.csv", None), ("C20", None), ("hppc-10degC", None), ("25C01", None), ("0C to 25C", None)],
    ],
)
def test_a_name_tells_a_temperature_only_if_it_can_mean_nothing_else(name, celsius):
    assert celsius_in(name) == celsius


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_manifest_reads_as_spreadsheets_save_it(cli, tmp_path, encoding):
    touch(tmp_path / "lab", "ü/a10.csv", "ü/a2.csv")
    lines = [
        "Campaign 7",
        "",
        "File; Cell ;Check-up;Purpose;Temperature (°C)",
        "ü\\a*.csv;007;1;;2,5",
        ";;;;",
    ]
    lines += ["# old.csv;007", "d.csv;007;;Validate"]
    (tmp_path / "lab/manifest.csv").write_bytes("\r\n".join(lines).encode(encoding))
    assert planned(cli, "lab", "file", "cell", "checkup", "purpose", "temperature_c") == [
        ("ü/a2.csv", "007", "1", "fit", 2.5),
        ("ü/a10.csv", "007", "1", "fit", 2.5),
        ("d.csv", "007", "1", "validation", None),
    ]


def test_a_written_manifest_says_what_the_folder_did_and_holds_no_formula(cli, tmp_path):
    touch(tmp_path / "lab", "=1+1/fresh/25C/a.csv", "=1+1/fresh/drive.csv", "B/b.csv")
    assert cli("batch", "lab", "--dry-run", "-o", "lab.csv").code == 0
    assert ",'=1+1," in (tmp_path / "lab.csv").read_text(encoding="utf-8")
    keys = "cell", "checkup", "purpose", "temperature_c", "type"
    assert planned(cli, "lab.csv", *keys) == planned(cli, "lab", *keys)
    assert "it exists" in cli("batch", "lab", "--dry-run", "-o", "lab.csv").err


def test_a_manifest_is_written_into_its_folder_and_loses_no_file(cli, tmp_path):
    touch(tmp_path / "lab", "#7/a.csv", "B/b.csv")
    before = planned(cli, "lab", "cell")
    assert cli("batch", "lab", "--dry-run", "-o", "lab/manifest.csv").code == 0
    assert planned(cli, "lab", "cell") == before and len(before) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,cell\na,A", "it has no header"),
        ("file,cell", "lists no file"),
        ("file,cell,colour\na,A,red", "line 1: the column 'colour' is unknown"),
        ("file,cell\na,A\nb,", "line 3: the cell is empty"),
        ("file,cell\na,A\n./a,B", "line 3: ./a is in line 2 too"),
        ("file,cell\na,b,A", "line 2: it has a value in a column with no name"),
        ("file,cell,soc0\na,A,80", "line 2: soc0"),
        ("file,cell,rated_ah\na,A,much", "line 2: rated_ah is 'much'"),
        ("file,cell,rated_ah\na,A,2\nb,A,3", "line 3: rated_ah is 3.0, but 2.0 in line 2"),
        ("file,cell,purpose\na,A,test", "line 2: unknown purpose"),
        ('file,cell\n"a,A', "quotes"),
    ],
)
def test_a_bad_manifest_gets_one_message_and_nothing_is_stored(cli, tmp_path, text, message):
    (tmp_path / "m.csv").write_text(text, encoding="utf-8")
    refused = cli("batch", "m.csv")
    assert refused.code == 2 and refused.err.count("\n") == 1
    assert "m.csv" in refused.err and message in refused.err
    assert not (tmp_path / "charkit.db").exists()
