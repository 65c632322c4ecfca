"""Tunings, runs made in the loop, and the conditions, scores and trials of a validation."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def _numbers(*names: str, nullable: bool = False) -> list[sa.Column[float]]:
    return [sa.Column(name, sa.Double(), nullable=nullable) for name in names]


def _reference(table: str, column: str, target: str) -> sa.Column[int]:
    key = sa.ForeignKey(f"{target}.id", name=f"fk_{table}_{column}")
    return sa.Column(column, sa.Integer(), key, nullable=False)


def upgrade() -> None:
    op.create_table(
        "loop_runs",
        _reference("loop_runs", "run_id", "runs"),
        _reference("loop_runs", "set_id", "parameter_sets"),
        *_numbers("soh", "capacity_ah", "soc0"),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("run_id", name="pk_loop_runs"),
    )
    op.create_table(
        "tunings",
        sa.Column("id", sa.Integer(), nullable=False),
        _reference("tunings", "set_id", "parameter_sets"),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("tuning", sa.JSON(), nullable=False),
        sa.Column("seed", sa.BigInteger(), nullable=True),
        *_numbers("soc_rmse", "untuned_soc_rmse", nullable=True),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("notes", sa.JSON(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_tunings"),
    )
    op.create_index("ix_tunings_set_id", "tunings", ["set_id"])
    op.create_table(
        "tuning_runs",
        _reference("tuning_runs", "tuning_id", "tunings"),
        sa.Column("entry", sa.Integer(), nullable=False),
        _reference("tuning_runs", "run_id", "runs"),
        sa.PrimaryKeyConstraint("tuning_id", "entry", name="pk_tuning_runs"),
    )
    # Columns are only added, so that a user's own views of the table stay valid.
    op.execute(
        "ALTER TABLE validations ADD COLUMN tuning_id INTEGER "
        "CONSTRAINT fk_validations_tuning_id REFERENCES tunings (id)"
    )
    for name, kind in (
        ("tuning", sa.JSON()),
        ("tuned", sa.Boolean()),
        ("trials", sa.Integer()),
        ("seed", sa.BigInteger()),
        ("errors", sa.JSON()),
        ("life_entry", sa.Integer()),
        ("capacity_basis", sa.Text()),
    ):
        op.add_column("validations", sa.Column(name, kind, nullable=True))
    for column in (
        *_numbers(
            "reference_capacity_ah", "capacity0_ah", "soc_rmse_sigma", "converged_share", nullable=True
        ),
        *_numbers("converged_s", "run_time_s", "capacity_rmse_ah", "capacity_error_ah", nullable=True),
    ):
        op.add_column("validations", column)
    op.create_table(
        "validation_trials",
        _reference("validation_trials", "validation_id", "validations"),
        sa.Column("entry", sa.Integer(), nullable=False),
        *_numbers("soc_rmse", "soc_max_error", "coverage", "mean_sigma", "run_time_s"),
        *_numbers("converged_s", "capacity_rmse_ah", "capacity_error_ah", nullable=True),
        sa.PrimaryKeyConstraint("validation_id", "entry", name="pk_validation_trials"),
    )
