import ast
from pathlib import Path

import charkit

LAYERS = [
    {"model"},
    {"formats", "fitting", "eis", "estimators", "bench", "virtual"},
    {"report", "export", "store"},
    {"batch"},
    {"cli"},
]


def test_every_public_name_resolves():
    for name in charkit.__all__:
        assert getattr(charkit, name)


def test_imports_point_one_way():
    for depth, layer in enumerate(LAYERS):
        above = set().union(*LAYERS[depth + 1 :])
        for path in (path for part in layer for path in (Path(charkit.__file__).parent / part).rglob("*.py")):
            nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            modules = [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]
            assert not {name.split(".")[1] for name in modules if name.startswith("charkit.")} & above, path
