"""Procedures run on a bench, with their progress and events, and impedance spectra."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _refers(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [f"{target}.id"], name=op.f(f"fk_{table}_{column}"))


def upgrade() -> None:
    op.create_table(
        "bench_jobs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("cell_id", sa.Integer(), nullable=False),
        sa.Column("procedure_name", sa.Text(), nullable=False),
        sa.Column("is_virtual", sa.Boolean(), nullable=False),
        sa.Column("sensors", sa.JSON(), nullable=False),
        sa.Column("instruments", sa.JSON(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Text(), nullable=False),
        sa.Column("bench", sa.JSON(), nullable=False),
        sa.Column("plan", sa.JSON(), nullable=False),
        _refers("bench_jobs", "cell_id", "cells"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_bench_jobs")),
    )
    op.create_table(
        "bench_progress",
        sa.Column("job_id", sa.Integer(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("cause", sa.Text(), nullable=True),
        sa.Column("state", sa.JSON(), nullable=False),
        sa.Column("updated_at", sa.Text(), nullable=False),
        _refers("bench_progress", "job_id", "bench_jobs"),
        sa.PrimaryKeyConstraint("job_id", name=op.f("pk_bench_progress")),
    )
    op.create_table(
        "bench_runs",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("job_id", sa.Integer(), nullable=False),
        sa.Column("checkup", sa.Integer(), nullable=True),
        sa.Column("finished", sa.Boolean(), nullable=False),
        sa.Column("start_s", sa.Double(), nullable=False),
        sa.Column("depth_ah", sa.Double(), nullable=True),
        sa.Column("capacity_ah", sa.Double(), nullable=True),
        _refers("bench_runs", "run_id", "runs"),
        _refers("bench_runs", "job_id", "bench_jobs"),
        sa.PrimaryKeyConstraint("run_id", name=op.f("pk_bench_runs")),
    )
    op.create_table(
        "bench_events",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("time_s", sa.Double(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        _refers("bench_events", "run_id", "runs"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_bench_events")),
    )
    op.create_table(
        "spectra",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("cell_id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.Column("time_s", sa.Double(), nullable=True),
        sa.Column("soc", sa.Double(), nullable=True),
        sa.Column("voltage_v", sa.Double(), nullable=True),
        sa.Column("temperature_c", sa.Double(), nullable=True),
        sa.Column("planned_points", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.Text(), nullable=False),
        _refers("spectra", "cell_id", "cells"),
        _refers("spectra", "run_id", "runs"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_spectra")),
    )
    op.create_table(
        "spectrum_points",
        sa.Column("spectrum_id", sa.Integer(), nullable=False),
        sa.Column("entry", sa.Integer(), nullable=False),
        sa.Column("frequency_hz", sa.Double(), nullable=False),
        sa.Column("real_ohm", sa.Double(), nullable=False),
        sa.Column("imaginary_ohm", sa.Double(), nullable=False),
        _refers("spectrum_points", "spectrum_id", "spectra"),
        sa.PrimaryKeyConstraint("spectrum_id", "entry", name=op.f("pk_spectrum_points")),
    )
    for table, column in (
        ("bench_jobs", "cell_id"),
        ("bench_runs", "job_id"),
        ("bench_events", "run_id"),
        ("spectra", "cell_id"),
    ):
        op.create_index(op.f(f"ix_{table}_{column}"), table, [column])
