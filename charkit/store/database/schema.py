"""The tables as they are after the newest migration in `db/versions`."""

from datetime import UTC, datetime

import sqlalchemy as sa

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)


def _now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def _id() -> sa.Column[int]:
    return sa.Column("id", sa.Integer, primary_key=True)


def _created() -> sa.Column[str]:
    return sa.Column("created_at", sa.Text, nullable=False, default=_now)


def _numbers(*names: str, nullable: bool = False) -> list[sa.Column[float]]:
    return [sa.Column(name, sa.Double(), nullable=nullable) for name in names]


cells = sa.Table(
    "cells",
    metadata,
    _id(),
    sa.Column("name", sa.Text, nullable=False, unique=True),
    *_numbers("rated_capacity_ah", nullable=True),
    _created(),
)

runs = sa.Table(
    "runs",
    metadata,
    _id(),
    sa.Column("cell_id", sa.ForeignKey("cells.id"), nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("purpose", sa.Text, nullable=False),
    sa.Column("source_format", sa.Text),
    sa.Column("source_sha256", sa.Text),
    sa.Column("samples_sha256", sa.Text, nullable=False),
    sa.Column("row_count", sa.Integer, nullable=False),
    *_numbers("duration_s"),
    *_numbers("temperature_c", nullable=True),
    sa.Column("notes", sa.JSON, nullable=False),
    _created(),
    sa.UniqueConstraint("cell_id", "samples_sha256"),
)

samples = sa.Table(
    "samples",
    metadata,
    sa.Column("run_id", sa.ForeignKey("runs.id"), primary_key=True),
    sa.Column("row_index", sa.Integer, primary_key=True),
    *_numbers("time_s", "current_a"),
    *_numbers("voltage_v", "temperature_c", "charge_ah", nullable=True),
    sqlite_with_rowid=False,
)

parameter_sets = sa.Table(
    "parameter_sets",
    metadata,
    _id(),
    sa.Column("cell_id", sa.ForeignKey("cells.id"), nullable=False, index=True),
    *_numbers("soh", "capacity_ah"),
    *_numbers("temperature_c", nullable=True),
    sa.Column("rc_pairs", sa.Integer, nullable=False),
    *_numbers("error_rest_v", "error_relative"),
    sa.Column("measured", sa.JSON, nullable=False),
    sa.Column("sensors", sa.JSON, nullable=False),
    sa.Column("fitter", sa.Text),
    sa.Column("version", sa.Text),
    sa.Column("seed", sa.BigInteger),
    sa.Column("settings", sa.JSON, nullable=False),
    sa.Column("held_out_v", sa.JSON, nullable=False),
    sa.Column("notes", sa.JSON, nullable=False),
    _created(),
    *(sa.Column(name, sa.JSON) for name in ("flags", "left_out", "verdict")),
)

parameter_values = sa.Table(
    "parameter_values",
    metadata,
    sa.Column("set_id", sa.ForeignKey("parameter_sets.id"), primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("entry", sa.Integer, primary_key=True),
    *_numbers("soh", "temperature_c", "current_a", "soc", nullable=True),
    *_numbers("value", "sigma", "spread"),
)

covariances = sa.Table(
    "covariances",
    metadata,
    sa.Column("set_id", sa.ForeignKey("parameter_sets.id"), primary_key=True),
    sa.Column("labels", sa.JSON, nullable=False),
    sa.Column("matrix", sa.LargeBinary, nullable=False),
)

set_runs = sa.Table(
    "set_runs",
    metadata,
    sa.Column("set_id", sa.ForeignKey("parameter_sets.id"), primary_key=True),
    sa.Column("entry", sa.Integer, primary_key=True),
    sa.Column("run_id", sa.ForeignKey("runs.id")),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("source_sha256", sa.Text),
    sa.Column("samples_sha256", sa.Text, nullable=False),
    *_numbers("soc0", "rmse_v"),
    sa.Column("soc0_basis", sa.Text, nullable=False),
    sa.Column("rc0_v", sa.JSON, nullable=False),
    *_numbers("hysteresis0_v", "skew_s", "charge_gain", nullable=True),
    *(sa.Column(name, sa.Text) for name in ("kind", "role")),
    *_numbers("weight", "unseen_rmse_v", nullable=True),
    *(sa.Column(name, sa.JSON) for name in ("window_s", "errors", "faults")),
)

loop_runs = sa.Table(
    "loop_runs",
    metadata,
    sa.Column("run_id", sa.ForeignKey("runs.id"), primary_key=True),
    sa.Column("set_id", sa.ForeignKey("parameter_sets.id"), nullable=False),
    *_numbers("soh", "capacity_ah", "soc0"),
    sa.Column("settings", sa.JSON, nullable=False),
)

tunings = sa.Table(
    "tunings",
    metadata,
    _id(),
    sa.Column("set_id", sa.ForeignKey("parameter_sets.id"), nullable=False, index=True),
    sa.Column("method", sa.Text, nullable=False),
    sa.Column("tuning", sa.JSON, nullable=False),
    sa.Column("seed", sa.BigInteger),
    *_numbers("soc_rmse", "untuned_soc_rmse", nullable=True),
    sa.Column("settings", sa.JSON, nullable=False),
    sa.Column("notes", sa.JSON, nullable=False),
    sa.Column("version", sa.Text, nullable=False),
    _created(),
)

tuning_runs = sa.Table(
    "tuning_runs",
    metadata,
    sa.Column("tuning_id", sa.ForeignKey("tunings.id"), primary_key=True),
    sa.Column("entry", sa.Integer, primary_key=True),
    sa.Column("run_id", sa.ForeignKey("runs.id"), nullable=False),
)

validations = sa.Table(
    "validations",
    metadata,
    _id(),
    sa.Column("set_id", sa.ForeignKey("parameter_sets.id"), nullable=False, index=True),
    sa.Column("run_id", sa.ForeignKey("runs.id"), nullable=False),
    sa.Column("method", sa.Text, nullable=False),
    sa.Column("fitted", sa.Boolean, nullable=False),
    sa.Column("reference_basis", sa.Text, nullable=False),
    *_numbers("reference_soc0", "reference_sigma", "soc0", "scored_from_s"),
    *_numbers("voltage_rmse_v", "voltage_max_error_v", "soc_rmse", "soc_max_error", "coverage", "mean_sigma"),
    sa.Column("sensors", sa.JSON, nullable=False),
    sa.Column("notes", sa.JSON, nullable=False),
    sa.Column("version", sa.Text, nullable=False),
    _created(),
    sa.Column("tuning_id", sa.ForeignKey("tunings.id")),
    sa.Column("tuning", sa.JSON),
    sa.Column("tuned", sa.Boolean),
    sa.Column("trials", sa.Integer),
    sa.Column("seed", sa.BigInteger),
    sa.Column("errors", sa.JSON),
    sa.Column("life_entry", sa.Integer),
    sa.Column("capacity_basis", sa.Text),
    *_numbers("reference_capacity_ah", "capacity0_ah", "soc_rmse_sigma", "converged_share", nullable=True),
    *_numbers("converged_s", "run_time_s", "capacity_rmse_ah", "capacity_error_ah", nullable=True),
)

validation_trials = sa.Table(
    "validation_trials",
    metadata,
    sa.Column("validation_id", sa.ForeignKey("validations.id"), primary_key=True),
    sa.Column("entry", sa.Integer, primary_key=True),
    *_numbers("soc_rmse", "soc_max_error", "coverage", "mean_sigma", "run_time_s"),
    *_numbers("converged_s", "capacity_rmse_ah", "capacity_error_ah", nullable=True),
)

bench_jobs = sa.Table(
    "bench_jobs",
    metadata,
    _id(),
    sa.Column("cell_id", sa.ForeignKey("cells.id"), nullable=False, index=True),
    sa.Column("procedure_name", sa.Text, nullable=False),
    sa.Column("is_virtual", sa.Boolean, nullable=False),
    sa.Column("sensors", sa.JSON, nullable=False),
    sa.Column("instruments", sa.JSON, nullable=False),
    sa.Column("version", sa.Text, nullable=False),
    _created(),
    sa.Column("bench", sa.JSON, nullable=False),
    sa.Column("plan", sa.JSON, nullable=False),
)

# Apart from the job, whose plan can be large, since this row is written several times a second.
bench_progress = sa.Table(
    "bench_progress",
    metadata,
    sa.Column("job_id", sa.ForeignKey("bench_jobs.id"), primary_key=True),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("cause", sa.Text),
    sa.Column("state", sa.JSON, nullable=False),
    sa.Column("updated_at", sa.Text, nullable=False, default=_now, onupdate=_now),
)

bench_runs = sa.Table(
    "bench_runs",
    metadata,
    sa.Column("run_id", sa.ForeignKey("runs.id"), primary_key=True),
    sa.Column("job_id", sa.ForeignKey("bench_jobs.id"), nullable=False, index=True),
    sa.Column("checkup", sa.Integer),
    sa.Column("finished", sa.Boolean, nullable=False),
    *_numbers("start_s"),
    *_numbers("depth_ah", "capacity_ah", nullable=True),
)

bench_events = sa.Table(
    "bench_events",
    metadata,
    _id(),
    sa.Column("run_id", sa.ForeignKey("runs.id"), nullable=False, index=True),
    *_numbers("time_s"),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("text", sa.Text, nullable=False),
)

spectra = sa.Table(
    "spectra",
    metadata,
    _id(),
    sa.Column("cell_id", sa.ForeignKey("cells.id"), nullable=False, index=True),
    sa.Column("run_id", sa.ForeignKey("runs.id")),
    *_numbers("time_s", "soc", "voltage_v", "temperature_c", nullable=True),
    sa.Column("planned_points", sa.Integer, nullable=False),
    _created(),
    # Only a spectrum from a file has these.
    *(sa.Column(name, sa.Text) for name in ("name", "source_format", "source_sha256", "points_sha256")),
    *_numbers("charge_ah", "soh", "cycle", nullable=True),
    sa.Column("notes", sa.JSON),
)

spectrum_points = sa.Table(
    "spectrum_points",
    metadata,
    sa.Column("spectrum_id", sa.ForeignKey("spectra.id"), primary_key=True),
    sa.Column("entry", sa.Integer, primary_key=True),
    *_numbers("frequency_hz", "real_ohm", "imaginary_ohm"),
)

circuit_fits = sa.Table(
    "circuit_fits",
    metadata,
    _id(),
    sa.Column("spectrum_id", sa.ForeignKey("spectra.id"), nullable=False, index=True),
    sa.Column("circuit", sa.Text, nullable=False),
    sa.Column("version", sa.Text, nullable=False),
    _created(),
    sa.Column("reason", sa.Text),
    *_numbers("soc", "temperature_c", "soh", nullable=True),
    *_numbers("residual", "chi_square", "aic", "sigma_inflation"),
    *(sa.Column(name, sa.JSON, nullable=False) for name in ("correlation", "settings", "flags", "notes")),
)

circuit_values = sa.Table(
    "circuit_values",
    metadata,
    sa.Column("fit_id", sa.ForeignKey("circuit_fits.id"), primary_key=True),
    sa.Column("entry", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("unit", sa.Text, nullable=False),
    *_numbers("value", "sigma"),
)

batch_steps = sa.Table(
    "batch_steps",
    metadata,
    _id(),
    sa.Column("inputs_sha256", sa.Text, nullable=False, unique=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("cell_id", sa.ForeignKey("cells.id"), nullable=False, index=True),
    sa.Column("set_id", sa.ForeignKey("parameter_sets.id")),
    sa.Column("outcome", sa.JSON, nullable=False),
    _created(),
)

set_spectra = sa.Table(
    "set_spectra",
    metadata,
    sa.Column("set_id", sa.ForeignKey("parameter_sets.id"), primary_key=True),
    sa.Column("spectrum_id", sa.ForeignKey("spectra.id"), primary_key=True),
)
