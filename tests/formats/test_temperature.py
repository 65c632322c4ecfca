import pytest

from charkit.errors import InputError
from charkit.formats.logs.read import read_file

BARE = {"time_s": range(30), "current_a": [1] * 30}
MEASURED = BARE | {"temperature_c": [30, 31] * 15}
LONE = BARE | {"temperature_c": [23, *[""] * 29]}


@pytest.mark.parametrize(
    ("columns", "options", "values", "note"),
    [
        (BARE, {"temperature_c": 0}, {0}, ""),
        (MEASURED, {"temperature_c": 25}, {30, 31}, "not the given 25 °C"),
        (MEASURED, {"temperature_c": -10, "columns": {"temperature": "none"}}, {-10}, ""),
        (LONE, {}, {23}, "taken for all rows"),
        (LONE, {"temperature_c": 25}, {25}, "the given 25 °C was used"),
    ],
)
def test_a_given_temperature_yields_only_to_a_measured_one(table, columns, options, values, note):
    log = read_file(table(columns), **options).log
    assert set(log.temperature_c) == values
    assert [note in text for text in log.notes] == [True] * bool(note)


@pytest.mark.parametrize("value", [298.15, -150, float("nan"), "warm", [25, 30]])
def test_a_temperature_that_no_cell_has_is_refused(table, value):
    with pytest.raises(InputError, match=r"between -100 and 200.*°C"):
        read_file(table(BARE), temperature_c=value)
