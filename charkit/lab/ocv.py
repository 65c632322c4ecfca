"""OCV and hysteresis tables from OCV tests. They are those of a fit to the tests."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from charkit.errors import InputError
from charkit.fitting.fit import fit
from charkit.lab.events import Events
from charkit.lab.fit import checked_settings, per_log, to_know
from charkit.lab.inputs import ReadOptions, read_named
from charkit.model.arrays import Floats
from charkit.model.coulomb_count import count_charge
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.preprocess.log_kind import SLOW, classify
from charkit.preprocess.segments import LONG_REST_S, find_segments
from charkit.report.content.operating_points import temperatures

if TYPE_CHECKING:
    import pandas as pd

    from charkit.lab.inputs import Files

_FEWEST_LEVELS = 4  # with a long rest. A cycling test rests at full and empty, and a drive before and after.
_LEVEL_SOC = 0.02  # rests that are closer are at one level
_FINISHING_SHARE = 0.2  # a log that moves less than this of the longest only finishes a test to empty or full


def fit_ocv(files: "Files", **options: Any) -> "pd.DataFrame":
    """Make tables of the OCV and the hysteresis, with σ, from slow or pulse OCV tests.

    Parameters
    ----------
    files : path, Log, DataFrame, or a list of them
        Tests of one cell, at one or several temperatures. A path may be a zip or a folder.
    **options
        Those of `Lab.fit` that concern the logs and the model, such as `capacity_ah` and `temperature_c`.

    Returns
    -------
    pandas.DataFrame
        `soc`, `ocv_v` and `ocv_sigma_v`; `hysteresis_v`, which is half the gap, and `hysteresis_sigma_v` if
        the logs show one; and `temperature_c` if it is known. `attrs["capacity_ah"]` is the charge from
        SOC 0 to 1. `charkit.read_ocv` takes the frame, or a CSV file of it.

    Raises
    ------
    InputError
        If a log is neither slow nor has long rests, or the logs cannot be read or fitted.

    Examples
    --------
    >>> table = charkit.fit_ocv(["C20-25degC.csv", "C20-0degC.csv"])  # doctest: +SKIP
    >>> params = charkit.fit(log, ocv=charkit.read_ocv(table, temperature_c=25))  # doctest: +SKIP
    """
    import pandas as pd

    params = ocv_set(files, options, Events())
    frame = pd.DataFrame(ocv_columns(params))
    frame.attrs["capacity_ah"] = params.capacity_ah
    return frame


def ocv_set(files: "Files", options: dict[str, Any], events: Events) -> ParameterSet:
    reading, window_s, steps = (
        ReadOptions.take_from(options),
        *(options.pop(k, None) for k in ("window_s", "steps")),
    )
    paths, logs = read_named(files, reading, events, window_s, steps)
    if not logs:
        raise InputError("no log is given", remedy="name the files of the OCV tests")
    settings = checked_settings(options | per_log(options, paths), events)
    spans_ah = [float(np.ptp(count_charge(log).total_ah)) for log in logs]
    for log, span_ah in zip(logs, spans_ah, strict=True):
        if span_ah > _FINISHING_SHARE * max(spans_ah):
            _require_ocv_test(log, settings.get("capacity_ah") or max(spans_ah))
    params = fit(logs, **settings, progress=events.progress)
    events.warn(to_know(params))
    return params


def ocv_columns(params: ParameterSet) -> dict[str, Floats]:
    """A row for each SOC at each temperature. There is one temperature unless the tables depend on it."""
    tables = {name: params.tables[name] for name in ("ocv_v", "hysteresis_v") if name in params.tables}
    varies = any("temperature_c" in table.axes for table in tables.values())
    blocks, soc = [], params.ocv.soc
    levels: Sequence[float | None] = temperatures(params) if varies else ()
    for celsius in levels or [params.temperature_c]:
        block = {} if celsius is None else {"temperature_c": np.full(len(soc), round(celsius, 1))}
        block["soc"], point = soc, params.at(soc, celsius)
        for name in tables:
            value, sigma = np.asarray(point[name].value), np.asarray(point[name].sigma)
            block[name] = np.maximum.accumulate(value) if name == "ocv_v" else value
            block[name.replace("_v", "_sigma_v")] = sigma
        blocks.append(block)
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def _require_ocv_test(log: Log, capacity_ah: float) -> None:
    if SLOW in (kinds := classify(log, capacity_ah).kinds):
        return
    ends = [
        one.stop - 1 for one in find_segments(log) if one.kind == "rest" and one.duration_s >= LONG_REST_S
    ]
    levels = len(np.unique(np.round(count_charge(log).total_ah[ends] / capacity_ah / _LEVEL_SOC)))
    if levels < _FEWEST_LEVELS:
        raise InputError(
            f"it is no OCV test: it is of the kind {kinds[0]!r}, not slow, and has long rests at {levels} "
            f"SOC level{'s' * (levels != 1)}",
            source=log.name,
            remedy=f"give tests at C/10 or slower, or with rests of {LONG_REST_S / 60:g} min at "
            f"{_FEWEST_LEVELS} levels or more; `fit` takes logs of any kind",
        )
