"""Cells, runs with their samples, parameter sets and validations."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "cells",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("rated_capacity_ah", sa.Double(), nullable=True),
        sa.Column("created_at", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_cells")),
        sa.UniqueConstraint("name", name=op.f("uq_cells_name")),
    )
    op.create_table(
        "parameter_sets",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("cell_id", sa.Integer(), nullable=False),
        sa.Column("soh", sa.Double(), nullable=False),
        sa.Column("capacity_ah", sa.Double(), nullable=False),
        sa.Column("temperature_c", sa.Double(), nullable=True),
        sa.Column("rc_pairs", sa.Integer(), nullable=False),
        sa.Column("error_rest_v", sa.Double(), nullable=False),
        sa.Column("error_relative", sa.Double(), nullable=False),
        sa.Column("measured", sa.JSON(), nullable=False),
        sa.Column("sensors", sa.JSON(), nullable=False),
        sa.Column("fitter", sa.Text(), nullable=True),
        sa.Column("version", sa.Text(), nullable=True),
        sa.Column("seed", sa.BigInteger(), nullable=True),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("held_out_v", sa.JSON(), nullable=False),
        sa.Column("notes", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["cell_id"], ["cells.id"], name=op.f("fk_parameter_sets_cell_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_parameter_sets")),
    )
    op.create_index(op.f("ix_parameter_sets_cell_id"), "parameter_sets", ["cell_id"], unique=False)
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("cell_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("purpose", sa.Text(), nullable=False),
        sa.Column("source_format", sa.Text(), nullable=True),
        sa.Column("source_sha256", sa.Text(), nullable=True),
        sa.Column("samples_sha256", sa.Text(), nullable=False),
        sa.Column("row_count", sa.Integer(), nullable=False),
        sa.Column("duration_s", sa.Double(), nullable=False),
        sa.Column("temperature_c", sa.Double(), nullable=True),
        sa.Column("notes", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["cell_id"], ["cells.id"], name=op.f("fk_runs_cell_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_runs")),
        sa.UniqueConstraint("cell_id", "samples_sha256", name=op.f("uq_runs_cell_id")),
    )
    op.create_table(
        "covariances",
        sa.Column("set_id", sa.Integer(), nullable=False),
        sa.Column("labels", sa.JSON(), nullable=False),
        sa.Column("matrix", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["set_id"], ["parameter_sets.id"], name=op.f("fk_covariances_set_id")),
        sa.PrimaryKeyConstraint("set_id", name=op.f("pk_covariances")),
    )
    op.create_table(
        "parameter_values",
        sa.Column("set_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("entry", sa.Integer(), nullable=False),
        sa.Column("soh", sa.Double(), nullable=True),
        sa.Column("temperature_c", sa.Double(), nullable=True),
        sa.Column("current_a", sa.Double(), nullable=True),
        sa.Column("soc", sa.Double(), nullable=True),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("sigma", sa.Double(), nullable=False),
        sa.Column("spread", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["set_id"], ["parameter_sets.id"], name=op.f("fk_parameter_values_set_id")),
        sa.PrimaryKeyConstraint("set_id", "name", "entry", name=op.f("pk_parameter_values")),
    )
    op.create_table(
        "samples",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("row_index", sa.Integer(), nullable=False),
        sa.Column("time_s", sa.Double(), nullable=False),
        sa.Column("current_a", sa.Double(), nullable=False),
        sa.Column("voltage_v", sa.Double(), nullable=True),
        sa.Column("temperature_c", sa.Double(), nullable=True),
        sa.Column("charge_ah", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("fk_samples_run_id")),
        sa.PrimaryKeyConstraint("run_id", "row_index", name=op.f("pk_samples")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "set_runs",
        sa.Column("set_id", sa.Integer(), nullable=False),
        sa.Column("entry", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("source_sha256", sa.Text(), nullable=True),
        sa.Column("samples_sha256", sa.Text(), nullable=False),
        sa.Column("soc0", sa.Double(), nullable=False),
        sa.Column("rmse_v", sa.Double(), nullable=False),
        sa.Column("soc0_basis", sa.Text(), nullable=False),
        sa.Column("rc0_v", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("fk_set_runs_run_id")),
        sa.ForeignKeyConstraint(["set_id"], ["parameter_sets.id"], name=op.f("fk_set_runs_set_id")),
        sa.PrimaryKeyConstraint("set_id", "entry", name=op.f("pk_set_runs")),
    )
    op.create_table(
        "validations",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("set_id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("fitted", sa.Boolean(), nullable=False),
        sa.Column("reference_basis", sa.Text(), nullable=False),
        sa.Column("reference_soc0", sa.Double(), nullable=False),
        sa.Column("reference_sigma", sa.Double(), nullable=False),
        sa.Column("soc0", sa.Double(), nullable=False),
        sa.Column("scored_from_s", sa.Double(), nullable=False),
        sa.Column("voltage_rmse_v", sa.Double(), nullable=False),
        sa.Column("voltage_max_error_v", sa.Double(), nullable=False),
        sa.Column("soc_rmse", sa.Double(), nullable=False),
        sa.Column("soc_max_error", sa.Double(), nullable=False),
        sa.Column("coverage", sa.Double(), nullable=False),
        sa.Column("mean_sigma", sa.Double(), nullable=False),
        sa.Column("sensors", sa.JSON(), nullable=False),
        sa.Column("notes", sa.JSON(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("fk_validations_run_id")),
        sa.ForeignKeyConstraint(["set_id"], ["parameter_sets.id"], name=op.f("fk_validations_set_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_validations")),
    )
    op.create_index(op.f("ix_validations_set_id"), "validations", ["set_id"], unique=False)
