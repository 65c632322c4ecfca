"""Which schema a database has, and bringing it to a later one."""

import sqlalchemy as sa

from charkit._resources import bundled
from charkit._version import __version__
from charkit.errors import InputError
from charkit.store.database import postgresql
from charkit.store.database.engines import NothingStored

VERSION_TABLE = "alembic_version"


def revisions() -> list[str]:
    """The migrations, oldest first. Their file names tell, which spares importing Alembic."""
    return sorted(path.name.split("_")[0] for path in (bundled("db") / "versions").glob("[0-9]*.py"))


def revision_of(connection: sa.Connection, label: str) -> str | None:
    """None for a database with no tables. One that is not ours to use is refused."""
    if not (tables := set(sa.inspect(connection).get_table_names())):
        return None
    if not {VERSION_TABLE, "parameter_sets"} <= tables:
        cause = "this is another program's database, and was left as it is"
        raise InputError(cause, remedy="name another with `db`", source=label)
    found = connection.scalar(sa.text(f"SELECT version_num FROM {VERSION_TABLE}"))
    if found not in (known := revisions()):
        raise InputError(
            f"a newer charkit wrote this database (schema {found}; version {__version__} knows "
            f"up to {known[-1]}), and it was left as it is",
            remedy="upgrade charkit",
            source=label,
        )
    return str(found)


def revision_to_read(connection: sa.Connection, label: str) -> str:
    if found := revision_of(connection, label):
        return found
    raise NothingStored("the database is empty", remedy="`lab.fit` stores a first set", source=label)


def revision_to_change(connection: sa.Connection, label: str) -> str | None:
    """Unless it is the newest, no other command can migrate the database until this connection closes."""
    found = revision_of(connection, label)
    if found == revisions()[-1] or not postgresql.is_server(connection):
        return found  # a writer has a SQLite file to itself anyway
    postgresql.require_unicode(connection, label)
    connection.execute(sa.select(sa.func.pg_advisory_lock(postgresql.lock_key(connection, "schema"))))
    connection.rollback()  # to see what the command before has done
    return revision_of(connection, label)


def migrate(connection: sa.Connection, revision: str = "head") -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(bundled("db")).replace("%", "%%"))
    command.upgrade(config, revision)
