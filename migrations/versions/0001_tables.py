"""Tables and their versions."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "rate_tables",
        sa.Column("slug", sa.String(64), nullable=False),
        sa.Column("latest_version", sa.Integer, nullable=False),
        sa.Column("retired", sa.Boolean, nullable=False),
        sa.Column("amendments", sa.Integer, nullable=False),
        sa.PrimaryKeyConstraint("slug", name="pk_rate_tables"),
    )
    op.create_table(
        "rate_table_versions",
        sa.Column("slug", sa.String(64), nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("sha256", sa.String(64), nullable=False),
        sa.Column("kind", sa.String(16), nullable=False),
        sa.Column("first_age", sa.Integer, nullable=False),
        sa.Column("last_age", sa.Integer, nullable=False),
        sa.Column("content", sa.Text, nullable=False),
        sa.Column("details", sa.JSON, nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("slug", "version", name="pk_rate_table_versions"),
        sa.ForeignKeyConstraint(["slug"], ["rate_tables.slug"], name="fk_rate_table_versions_slug"),
    )
