"""A set's flagged parameters, and what else a fit finds out about each log."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("parameter_sets", sa.Column("flags", sa.JSON(), nullable=True))
    for name in ("hysteresis0_v", "skew_s", "charge_gain"):
        op.add_column("set_runs", sa.Column(name, sa.Double(), nullable=True))
