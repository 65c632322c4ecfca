"""The exports follow what Python declares."""

import re
from pathlib import Path

import pytest

import charkit
from charkit.estimators.filters import noise, thresholds
from charkit.export.c import source
from charkit.export.targets import matlab, pybamm, thevenin
from tests import tabled
from tests.export.compiled import STRICT, run
from tests.export.kinds import with_tables


def own_constants(module):
    return re.findall(r"^([A-Z]\w*) = ", Path(module.__file__).read_text(encoding="utf-8"), re.MULTILINE)


def test_changing_a_constant_in_python_changes_the_c(monkeypatch, tmp_path):
    monkeypatch.setattr(source.vectors, "vectors_of", lambda *given: source.vectors.Vectors(0.3, []))
    changed = {}
    for module in (thresholds, noise):
        for name in own_constants(module):
            changed[name] = 2 * getattr(module, name)
            monkeypatch.setattr(module, name, changed[name])
    text = charkit.export_set(tabled.plain(), tmp_path / "cell.c").files[0].read_text()
    assert len(changed) > 40
    for name, value in changed.items():
        assert re.search(rf"#define {name} (K\()?{value!r}\b", text), name
        assert len(re.findall(rf"\b{name}\b", text)) > 1, f"the C does not use {name}"


def test_the_filters_templates_hold_no_fraction_of_their_own():
    for template in (Path(charkit.__file__).parent / "export/templates").glob("*.c.j2"):
        assert not re.findall(r"K\(-?\d", template.read_text(encoding="utf-8")), template.name


def test_stored_c_filters_keep_their_size(program, tmp_path):
    """Firmware keeps a filter's bytes over a reset."""
    charkit.export_set(tabled.plain(), tmp_path / "cell.c")
    (tmp_path / "main.c").write_text(
        '#include "cell.h"\nint main(void) { return sizeof(cell_ekf) != 728 || sizeof(cell_dekf) != 936; }\n'
    )
    run(program("gcc"), *STRICT, "main.c", "-o", "main", cwd=tmp_path)
    run(tmp_path / "main")


@pytest.mark.parametrize(
    ("target", "form"), [(source, "c"), (matlab, "mat"), (pybamm, "pybamm"), (thevenin, "thevenin")]
)
def test_an_element_that_a_target_does_not_name_is_reported_as_dropped(monkeypatch, tmp_path, target, form):
    monkeypatch.setattr(target, "_HELD", ())
    params = with_tables(tabled.plain(), coulombic_efficiency=0.9)
    (dropped,) = charkit.export_set(params, f"{tmp_path}/", form).dropped
    assert dropped.part == "the coulombic efficiency" and dropped.max_v > 1e-3
