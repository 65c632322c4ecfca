import gzip
import hashlib
import io
import struct
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

from charkit.errors import InputError, InputWarning
from charkit.formats.logs.read import read_collection, read_file, read_log, read_logs
from tests.formats.workbooks import zipped


def record(amps):
    return f"time_s,current_a,voltage_v\n0,{amps},3.7\n1,{amps},3.7\n".encode()


MEMBERS = {
    "cell/cycle10.csv": record(10),
    "cell/Cycle2.csv.gz": gzip.compress(record(2)),
    "cell/cycle1.csv": record(1),
    "README.md": b"Three cycles.\n",
    "metadata.csv": b"cycle,capacity\n1,2.0\n",
    "__MACOSX/cell/._cycle1.csv": b"\0\5\26\7",
}


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, None])
def test_a_zip_or_a_folder_gives_its_logs_in_natural_order(write, tmp_path, method):
    path = tmp_path if method is None else write(zipped(MEMBERS, method), "all.zip")
    for name, content in MEMBERS.items() if method is None else ():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        write(content, name)
    with pytest.warns(InputWarning) as caught:
        logs = read_logs(path)
    assert [log.name for log in logs] == ["cycle1.csv", "Cycle2.csv.gz", "cycle10.csv"]
    assert [log.current_a[0] for log in logs] == [1, 2, 10]
    assert logs[2].source.sha256 == hashlib.sha256(record(10)).hexdigest()
    for warning, name in zip(caught, ("metadata.csv", "README.md", "__MACOSX"), strict=True):
        assert name in str(warning.message)
        assert "skipped" in str(warning.message)
    with pytest.raises(InputError, match=r"several logs.*read_logs"):
        read_log(path)


def test_one_log_is_read_either_way(write):
    assert [log.name for log in read_logs(write(record(1)))] == ["log.csv"]
    log = read_file(write(zipped({"a.csv": record(1), "notes.txt": "none"}), "one.zip")).log
    assert (log.name, len(log)) == ("a.csv", 2)
    assert log.notes[0].startswith("in one.zip, notes.txt was skipped: no table")


def test_members_of_one_name_keep_their_folders_and_share_the_options(write):
    path = write(zipped({"b/log.csv": record(2), "a/log.csv": record(1)}))
    logs = read_logs(path, units={"current": "mA"}, temperature_c=5)
    assert [(log.name, log.current_a[0], log.temperature_c[0]) for log in logs] == [
        ("a/log.csv", 0.001, 5),
        ("b/log.csv", 0.002, 5),
    ]


def test_damaged_and_junk_members_are_skipped_by_name(write):
    junk = "time_s,current_a,voltage_v\n0,0,0.2\n1,0,0.003\n2,0,4.98\n3,0,4.98\n4,0,4.2\n"
    members = {"1.csv": record(1), "2.csv": record(2), "3.csv": junk, "4.zip": zipped({"5.csv": record(5)})}
    found = read_collection(write(zipped(members, zipfile.ZIP_STORED).replace(record(2), record(3))))
    assert len(found.readings) == 1
    causes = {"2.csv": "damaged", "3.csv": "no cell connected", "4.zip": "by itself"}
    for message, (name, cause) in zip(map(str, found.skipped), causes.items(), strict=True):
        assert message.startswith(name)
        assert cause in message


def test_a_note_that_all_logs_share_is_given_once(write):
    members = {f"{k}.csv": "time_s,Shunt (A)\n0,1\n" for k in range(5)}
    (warning,) = read_collection(write(zipped(members))).warnings()
    assert warning.startswith("0.csv and 4 more: column 'Shunt (A)'")


def test_a_matlab_array_of_structs_gives_a_log_for_each_element(write):
    def measured(amps):
        return {"Time": [0, 1], "Current_measured": [amps, amps], "Current_load": [9, 9]}

    data = {"charge": measured(1.5), "impedance": {"Battery_impedance": [1j, 2j]}, "discharge": measured(-2)}
    fields = [(name, object) for name in ("type", "time", "data")]
    cycle = np.array([(kind, [2008, 4, 2], record) for kind, record in data.items()], fields)
    savemat(file := io.BytesIO(), {"B1": {"cycle": cycle}})
    for path in (write(file.getvalue(), "B1.mat"), write(zipped({"B1.mat": file.getvalue()}))):
        with pytest.warns(InputWarning, match=r"cycle\(2, impedance\) of B1.mat was skipped"):
            charge, discharge = read_logs(path)
        assert (discharge.name, discharge.current_a[0]) == ("B1.mat:B1.cycle(3, discharge)", -2)
        assert charge.source.sha256 != discharge.source.sha256
        with pytest.raises(InputError, match="several logs"):
            read_log(path)


def understated(method):
    data = bytearray(zipped({"a.csv": b"0" * 10**6}, method))
    struct.pack_into("<I", data, data.rindex(b"PK\1\2") + 24, 100)
    return bytes(data)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({}), "holds no files"),
        (zipped({"README": "x", "a.csv": "time_s,x\n0,1\n"}), "no file.*a.csv: there is no current column"),
        (zipped({"a.csv": record(1)})[:-9], "damaged or cut short"),
        (zipped({"a.csv": b"0" * 30_000}), "unpacks to over"),
        (zipped({f"{k}.gz": gzip.compress(b"0" * 9000) for k in range(3)}), "unpacks to over"),
        (understated(zipfile.ZIP_DEFLATED), "damaged"),
        (understated(zipfile.ZIP_BZIP2), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(write, monkeypatch, content, message):
    monkeypatch.setattr("charkit.formats.files.content.SIZE_LIMIT", 20_000)
    with pytest.raises(InputError, match=f"^all.zip: .*{message}"):
        read_logs(write(content, "all.zip"))


def test_nasa_records(shared):
    folder = shared / "data/nasa-pcoe-b0005"
    discharges = read_logs(folder / "B0005_discharge.zip")
    capacities = [-log.current_a[1:] @ np.diff(log.time_s) / 3600 for log in discharges]
    assert len({log.source.sha256 for log in discharges}) == 168
    assert (capacities[0], capacities[-1]) == pytest.approx((1.856, 1.325), abs=0.007)
    charges = read_collection(folder / "B0005_charge.zip")
    assert len(charges.readings) == 169
    skipped, blanked = charges.warnings()
    assert "05736.csv was skipped" in skipped
    assert blanked.startswith("05205.csv: the voltage at line 2")
