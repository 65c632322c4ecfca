import io

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.io import savemat

from charkit.errors import InputError
from charkit.formats.logs.read import read_collection, read_file


def v5(variables, **options):
    stream = io.BytesIO()
    savemat(stream, variables, **options)
    return stream.getvalue()


def v73(variables):
    def refer(group, value):
        heap = group.file.require_group("#refs#")
        put(heap, {(name := str(len(heap))): value})
        return heap[name].ref

    def put(group, variables):
        for name, value in variables.items():
            if isinstance(value, dict):
                put(group.create_group(name), value)
            elif isinstance(value, list):  # of structs
                array = group.create_group(name)
                for field in value[0]:
                    array[field] = np.array([[refer(group, one[field])] for one in value], h5py.ref_dtype)
            elif isinstance(value, tuple):  # a cell array
                group[name] = np.array([[refer(group, one) for one in value]], h5py.ref_dtype)
                group[name].attrs["MATLAB_class"] = np.bytes_("cell")
            elif isinstance(value, str):
                group[name] = np.array([[ord(letter)] for letter in value], "u2")
                group[name].attrs["MATLAB_class"] = np.bytes_("char")
            else:
                group[name] = np.atleast_2d(value)

    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512) as file:
        put(file, variables)
    return b"MATLAB 7.3 MAT-file".ljust(512) + stream.getvalue()[512:]


@pytest.fixture
def meas(pulses):
    fields = dict(zip(("Time", "Current", "Voltage", "Ah"), pulses, strict=True))
    return fields | {"Chamber_Temp_degC": np.full(140, 25, "u1"), "Battery_Temp_degC": np.full(140, 27.5)}


@pytest.mark.parametrize("save", [v5, v73])
@pytest.mark.parametrize("in_struct", [True, False])
def test_vectors_in_a_struct_or_at_the_top(write, meas, save, in_struct):
    reading = read_file(write(save(({"meas": meas} if in_struct else meas) | {"rated": 2.9}), "log.bin"))
    log = reading.log
    assert_array_equal([log.time_s, log.current_a, log.voltage_v, log.charge_ah], list(meas.values())[:4])
    assert (log.temperature_c[0], log.source.format, log.notes) == (27.5, "matlab", ())
    assert reading.layout["MATLAB variable"] == ("meas" if in_struct else "top-level vectors")


def test_one_of_several_logs_must_be_chosen(write, meas):
    path = write(v5({"a": meas, "b": {name: values[:50] for name, values in meas.items()}}))
    with pytest.raises(InputError, match=r'several logs.*`columns={"time": "b\.NAME"'):
        read_file(path)
    assert len(read_file(path, columns={"time": "b.Time"}).log) == 50


def test_records_and_text_in_version_73(write, meas):
    words = tuple(np.where(meas["Current"] < 0, "DCH", "CHA").tolist())
    unsigned = meas | {"Current": np.abs(meas["Current"]), "Status": words}
    records = [{"type": "charge", "data": meas}, {"type": "discharge", "data": unsigned}]
    found = read_collection(write(v73({"B5": {"cycle": records}}), "B5.mat")).readings
    assert [one.log.name for one in found] == ["B5.mat:B5.cycle(1, charge)", "B5.mat:B5.cycle(2, discharge)"]
    assert_array_equal(found[1].log.current_a, meas["Current"])


def test_a_packed_variable_is_held_to_the_size_limit(write, monkeypatch):
    monkeypatch.setattr("charkit.formats.files.content.SIZE_LIMIT", 20_000)
    with pytest.raises(InputError, match="unpacks to over"):
        read_file(write(v5({"Time": np.zeros(9000)}, do_compression=True)))


def test_refusals(write, meas):
    falsely_complex = bytearray(v5(meas))
    falsely_complex[145] |= 0x08  # scipy would crash on the missing imaginary part
    for content, message in [
        (v5({"x": np.eye(3)}), "no named vectors"),
        (v5(meas | {"Voltage": np.ones(7)}), "'Voltage' has 7 values, but 'Time' has 140"),
        (
            v5(meas | {"Time": meas["Time"] % 700}),
            "row 71, column 'Time': time runs backwards",
        ),
        (v5({"Time": meas["Time"], "speed": meas["Ah"]}), "no current column among 'Time', 'speed'"),
        (v5(meas)[:-100], "damaged or cut short"),
        (v5(meas, do_compression=True)[:-2] + b"xx", "damaged or cut short"),
        (bytes(falsely_complex), "damaged or cut short"),
        (v73(meas)[:-100], "damaged or cut short"),
    ]:
        with pytest.raises(InputError, match=message):
            read_file(write(content))
