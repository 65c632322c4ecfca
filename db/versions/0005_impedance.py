"""Spectra from files, the circuits that were fitted to spectra, and the spectra behind a set."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def _link(table: str, column: str, target: str) -> sa.Column[int]:
    source = sa.ForeignKey(f"{target}.id", name=f"fk_{table}_{column}")
    return sa.Column(column, sa.Integer(), source, nullable=False)


def upgrade() -> None:
    for name in ("name", "source_format", "source_sha256", "points_sha256"):
        op.add_column("spectra", sa.Column(name, sa.Text(), nullable=True))
    for name in ("charge_ah", "soh", "cycle"):
        op.add_column("spectra", sa.Column(name, sa.Double(), nullable=True))
    op.add_column("spectra", sa.Column("notes", sa.JSON(), nullable=True))
    op.create_table(
        "circuit_fits",
        sa.Column("id", sa.Integer(), nullable=False),
        _link("circuit_fits", "spectrum_id", "spectra"),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("circuit", "version", "created_at")),
        sa.Column("reason", sa.Text(), nullable=True),
        *(sa.Column(name, sa.Double(), nullable=True) for name in ("soc", "temperature_c", "soh")),
        *(
            sa.Column(name, sa.Double(), nullable=False)
            for name in ("residual", "chi_square", "aic", "sigma_inflation")
        ),
        *(
            sa.Column(name, sa.JSON(), nullable=False)
            for name in ("correlation", "settings", "flags", "notes")
        ),
        sa.PrimaryKeyConstraint("id", name="pk_circuit_fits"),
    )
    op.create_index("ix_circuit_fits_spectrum_id", "circuit_fits", ["spectrum_id"])
    op.create_table(
        "circuit_values",
        _link("circuit_values", "fit_id", "circuit_fits"),
        sa.Column("entry", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("name", "unit")),
        *(sa.Column(name, sa.Double(), nullable=False) for name in ("value", "sigma")),
        sa.PrimaryKeyConstraint("fit_id", "entry", name="pk_circuit_values"),
    )
    op.create_table(
        "set_spectra",
        _link("set_spectra", "set_id", "parameter_sets"),
        _link("set_spectra", "spectrum_id", "spectra"),
        sa.PrimaryKeyConstraint("set_id", "spectrum_id", name="pk_set_spectra"),
    )
