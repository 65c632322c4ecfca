"""A set's verdict and the logs that it left out, and what each fitted log was used for."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    for name in ("left_out", "verdict"):
        op.add_column("parameter_sets", sa.Column(name, sa.JSON(), nullable=True))
    for name in ("kind", "role"):
        op.add_column("set_runs", sa.Column(name, sa.Text(), nullable=True))
    for name in ("weight", "unseen_rmse_v"):
        op.add_column("set_runs", sa.Column(name, sa.Double(), nullable=True))
    for name in ("window_s", "errors", "faults"):
        op.add_column("set_runs", sa.Column(name, sa.JSON(), nullable=True))
