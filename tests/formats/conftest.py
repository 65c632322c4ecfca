import numpy as np
import pytest


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file, exactly as given."""

    def write(content, name="log.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def table(write):
    """Write columns, keyed by header, as a CSV file."""

    def table(columns):
        rows = [columns, *zip(*columns.values(), strict=True)]
        return write("".join(",".join(map(str, row)) + "\n" for row in rows))

    return table


@pytest.fixture(scope="session")
def pulses():
    """Time, current, voltage and net charge of two discharge pulses and a charge pulse."""
    time_s = np.arange(140) * 10.0
    current_a = np.repeat([0.0, -2.0, 0.0, 1.5, 0.0, -3.0, 0.0], 20)
    charge_ah = np.cumsum(current_a) * 10.0 / 3600.0
    return time_s, current_a, np.round(3.8 + 0.03 * current_a + 0.2 * charge_ah, 4), charge_ah
