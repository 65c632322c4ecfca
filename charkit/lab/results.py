"""Stored things as plain records. Their keys are those of DataFrames and of JSON, apart from the schema."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from charkit._notebook import Tabular
from charkit.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Row = Mapping[str, Any]

KEYS = {
    "cells": ("name", "rated_capacity_ah", "soh", "runs", "sets", "created_at"),
    "runs": (
        *("id", "cell", "name", "purpose", "duration_s", "temperature_c", "source_sha256", "created_at"),
        *("rows", "procedure", "status", "cause", "checkup", "capacity_ah"),
    ),
    "sets": ("id", "cell", "soh", "capacity_ah", "temperature_c", "rc_pairs", "fitter", "created_at"),
    "instruments": ("role", "model", "resource", "identity", "voltage_v", "temperature_c"),
    "files": ("file", "cell", "checkup", "purpose", "type", "temperature_c"),  # of a batch
    "spectra": (
        *("id", "cell", "run_id", "time_s", "soc", "voltage_v", "temperature_c", "points", "planned_points"),
        *("name", "source_sha256", "charge_ah", "soh", "cycle"),
    ),
    "validations": (
        *("id", "cell", "set_id", "run_id", "file", "method", "fitted"),
        *("reference_soc0", "reference_sigma", "reference_basis", "soc0", "scored_from_s"),
        *("voltage_rmse_v", "voltage_max_error_v", "soc_rmse", "soc_max_error", "coverage", "mean_sigma"),
        *("converged_s", "converged_share", "run_time_s", "capacity_rmse_ah", "capacity_error_ah"),
        *("soc_rmse_sigma", "reference_capacity_ah", "capacity_basis", "capacity0_ah", "soh", "drive"),
        *("life_entry", "trials", "seed", "errors", "sensors", "tuning", "tuning_id", "tuned", "notes"),
    ),
    "tunings": (
        *("id", "cell", "set_id", "method", "tuning", "seed", "soc_rmse", "untuned_soc_rmse", "notes"),
        "run_ids",
    ),
}


def pick(row: Row, keys: Sequence[str]) -> dict[str, Any]:
    return {key: row[key] for key in keys}


def nth(items: Sequence[Any], index: int, what: str) -> Any:
    if not -len(items) <= index < len(items):
        raise InputError(f"the index is {index}, but there are {len(items)} {what}")
    return items[index]


def record(kind: str, row: Row, *more: str) -> dict[str, Any]:
    if kind == "runs":
        row = {**row, "rows": row["row_count"], "procedure": row["procedure_name"]}
    elif kind == "tunings":
        row = {**row, "run_ids": [run["id"] for run in row["runs"]]}
    return pick(row, (*KEYS[kind], *more))


def frame(kind: str, rows: Iterable[Row], *more: str) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame([record(kind, row, *more) for row in rows], columns=[*KEYS[kind], *more])


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Tabular):
    """What a job returns. Its table is that of the rows that it stored."""

    _KIND: ClassVar[str]
    _MORE: ClassVar[tuple[str, ...]] = ()
    _rows: Sequence[Row] = field(repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """What the job stored, with the columns that `Lab` lists such things with."""
        return frame(self._KIND, self._rows, *self._MORE)

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(index=False, max_rows=60)
