import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"

os.environ["_CHARKIT_COMPILING"] = "told"  # or whichever test comes first would find a note on stderr
os.environ["PYBAMM_DISABLE_TELEMETRY"] = "true"

# How long an example takes depends on the machine's load.
settings.register_profile("charkit", deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("charkit")


@pytest.fixture(autouse=True)
def _no_progress_lines(monkeypatch):
    """They would come or not with the machine's load."""
    monkeypatch.setattr("charkit.cli.terminal._SILENT_S", float("inf"))


@pytest.fixture(scope="session")
def shared():
    """The folder of public measurements beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the public data sets are not in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def program():
    """Finds a program by name. Without it a test is skipped, or fails if CHARKIT_TEST_ALL is set."""

    def find(name, folders=()):
        path = os.pathsep.join([os.environ["PATH"], *map(str, folders)])
        if found := shutil.which(name, path=path):
            return found
        (pytest.fail if os.environ.get("CHARKIT_TEST_ALL") else pytest.skip)(f"{name} is not installed")

    return find


@pytest.fixture(scope="session")
def pulse_log():
    from tests import known

    return known.measure(known.pulse_profile())


@pytest.fixture(scope="session")
def drive_log():
    from tests import known

    return known.measure(known.drive_profile(), soc0=0.9, seed=1)


@pytest.fixture(scope="session")
def fitted(pulse_log):
    import charkit
    from tests import known

    return charkit.fit([pulse_log], capacity_ah=known.CAPACITY_AH)


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The folder that `charkit demo` leaves, and its JSON. The test processes share one."""
    base = tmp_path_factory.getbasetemp()
    common = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder, answer = common / "demo" / "a" / "b", common / "demo.json"
    with FileLock(common / "demo.lock"):
        if not answer.exists():
            command = [sys.executable, "-m", "charkit", "demo", "--out", str(folder), "--json"]
            answer.write_bytes(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return SimpleNamespace(folder=folder, json=json.loads(answer.read_bytes()))
