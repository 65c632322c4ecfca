"""The steps of batches that are done."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "batch_steps",
        sa.Column("id", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("inputs_sha256", "kind")),
        sa.Column("cell_id", sa.Integer(), nullable=False),
        sa.Column("set_id", sa.Integer(), nullable=True),
        sa.Column("outcome", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_batch_steps"),
        sa.UniqueConstraint("inputs_sha256", name="uq_batch_steps_inputs_sha256"),
        sa.ForeignKeyConstraint(["cell_id"], ["cells.id"], name="fk_batch_steps_cell_id"),
        sa.ForeignKeyConstraint(["set_id"], ["parameter_sets.id"], name="fk_batch_steps_set_id"),
    )
    op.create_index("ix_batch_steps_cell_id", "batch_steps", ["cell_id"])
