"""Sets of every kind that can be exported, and a way to compare two."""

import numpy as np

import charkit
from charkit.model.data.provenance import ModelError, Provenance
from tests import known, spectra, tabled

# Text that ends a comment or a string in C, MATLAB and Python, or that a spreadsheet would run.
AWKWARD = '=1+1 */ ??/ %} \'; """ \\N{x} {{ 7*7 }} Zelle ü\u2028z \\'

KINDS = [
    "bare",
    "one_pair",
    "five_pairs",
    "flat",
    "rich",
    "between_temperatures",
    "over_soh",
    "pooled",
    "spectra",
    "fitted",
]


def with_tables(params, temperature_c=None, **tables):
    return charkit.ParameterSet(
        {name: table for name, table in {**params.tables, **tables}.items() if table is not None},
        temperature_c=temperature_c or params.temperature_c,
        soh=params.soh,
        measured=params.measured,
        model_error=ModelError(rest_v=0.001, relative=0.02),
    )


def by_hand():
    soc = np.array([0.05, 0.15, 0.3, 0.6, 1.0])
    soaring = np.array([5.0, 2.0, 1.1, 1.0, 1.05])
    five = {f"r{j}_ohm": charkit.Table(0.002 * j * soaring, 0.0003, soc=soc) for j in range(1, 6)}
    five |= {f"tau{j}_s": charkit.Table(0.4 * 4**j / soaring, 0.1, soc=soc) for j in range(1, 6)}
    five |= {"r0_ohm": charkit.Table(0.02 * soaring, 0.001, soc=soc), "surface_soc_per_v": 1.5}
    staged = charkit.OcvCurve(known.SOC[::4], [known.staged_v(z) for z in known.SOC[::4]], 0.001)
    plateau = charkit.OcvCurve(
        [0.02, 0.08, 0.3, 0.5, 0.6, 0.95, 0.99], [2.6, 3.2, 3.28, 3.28, 3.3, 3.33, 3.55], 0.002
    )
    bare = {"capacity_ah": 2.5, "ocv_v": charkit.OcvCurve([0, 1], [3.3, 4.2]), "r0_ohm": 0.05}
    noted = Provenance(fitter=AWKWARD, version=AWKWARD, seed=0, notes=(f"one\nerror('x')\r{AWKWARD}",))
    series = [spectra.of_known_cell(soc) for soc in (0.9, 0.3)]
    return {
        "bare": charkit.ParameterSet(bare, provenance=noted),
        "one_pair": with_tables(known.known_set(), r2_ohm=None, tau2_s=None),
        "five_pairs": with_tables(tabled.plain(), ocv_v=staged, **five),
        "flat": with_tables(tabled.plain(), ocv_v=plateau, hysteresis_v=0.02, hysteresis_rate=50.0),
        "rich": tabled.rich(),
        "between_temperatures": with_tables(tabled.rich(), 12.0, surface_soc_per_v=1.0),
        "over_soh": charkit.over_soh([tabled.rich(soh) for soh in (1.0, 0.8, 0.9)], known.CAPACITY_AH),
        "pooled": charkit.pool([tabled.plain(soh, sigma=0.001, low=0.1) for soh in (1.0, 0.98, 0.97)]),
        "spectra": charkit.reduce_spectra(series, known.OCV, known.CAPACITY_AH, rc_pairs=2)[0],
    }


def assert_same(one, other):
    assert list(one.tables) == list(other.tables)
    for table, copy in zip(one.tables.values(), other.tables.values(), strict=True):
        np.testing.assert_equal(
            vars(table) | {"axes": dict(table.axes)}, vars(copy) | {"axes": dict(copy.axes)}
        )
    np.testing.assert_equal(
        one.covariance and vars(one.covariance), other.covariance and vars(other.covariance)
    )
    for name in ("soh", "temperature_c", "measured", "model_error", "sensors", "provenance"):
        assert getattr(one, name) == getattr(other, name), name
