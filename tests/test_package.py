import ast
import os
import subprocess
import sys
from pathlib import Path

import charkit
from tests import known
from tests.conftest import ROOT

# A part imports only from the lines above its own.
LAYERS = [
    {"errors", "_compile_notice", "_notebook", "_resources", "_version"},
    {"_output"},
    {"model"},
    {"preprocess", "optimize"},
    {"formats", "fitting"},
    {"bench", "eis"},
    {"virtual"},
    {"estimators"},
    {"store"},
    {"report", "export"},
    {"notebook", "batch"},
    {"lab"},
    {"cli"},
    {"__init__", "__main__"},
]
NUMERICS = ("model", "preprocess", "optimize", "fitting", "eis", "estimators")


def imports():
    """The part that each import stands in, the module that it names, and the place."""
    package = Path(charkit.__file__).parent
    for path in package.rglob("*.py"):
        part = path.relative_to(package).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{path} has a relative import"
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((part, prefix + name.name, f"{path}:{node.lineno}") for name in node.names)


def test_every_public_name_resolves():
    for name in charkit.__all__:
        assert getattr(charkit, name)


def test_imports_point_one_way():
    depth = {part: n for n, layer in enumerate(LAYERS) for part in layer}
    wrong = {}
    for part, module, place in imports():
        top, used, *_ = *module.split("."), "__init__"
        if top == "charkit" and used != part and depth.get(used, depth["__init__"]) >= depth[part]:
            wrong[part, used] = place
    assert not wrong


def test_numerics_know_no_database_terminal_or_instrument():
    foreign = ("sqlalchemy", "sqlite3", "typer", "rich", "plotly", "pyvisa")
    assert not [place for part, module, place in imports() if part in NUMERICS and module.startswith(foreign)]


def test_commands_leave_the_database_to_the_lab():
    store = ("sqlalchemy", "sqlite3", "charkit.store")
    allowed = "charkit.store.database.location.has_password"
    assert not [
        place for part, x, place in imports() if part == "cli" and x.startswith(store) and x != allowed
    ]


def test_the_lab_knows_no_terminal():
    terminal = ("typer", "click", "rich", "charkit.cli")
    assert not [place for part, module, place in imports() if part == "lab" and module.startswith(terminal)]


def test_help_loads_no_numerics_and_no_database():
    code = "import sys, charkit.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert not {"numpy", "pandas", "sqlalchemy", "pydantic"} & set(loaded.stdout.split())


def test_a_command_says_once_that_it_compiles(tmp_path, drive_log):
    charkit.save_set(known.known_set(), "A", tmp_path / "charkit.db")
    known.write_csv(tmp_path / "log.csv", drive_log[:99])
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "empty"), "PYTHONPATH": str(ROOT)}
    del environment["_CHARKIT_COMPILING"]
    command = [sys.executable, "-m", "charkit", "simulate", "log.csv", "--cell", "A", "-o", "out.csv"]
    told = [
        subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True).stderr
        for _ in range(2)
    ]
    assert [text.count(b"note: compiling") for text in told] == [1, 0]
