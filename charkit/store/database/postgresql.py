"""What it takes for a PostgreSQL server to hold the same values as a SQLite file, and to be shared."""

import hashlib
import json
import re
from importlib.util import find_spec
from typing import Any

import sqlalchemy as sa

from charkit.errors import InputError

# Either side notices within about half a minute that the other is gone, and the server frees its locks.
_KEEPALIVE = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 4}
_CLIENT = {
    "connect_timeout": 10,
    "tcp_user_timeout": 30_000,
    "client_encoding": "utf8",
    "fallback_application_name": "charkit",
    **_KEEPALIVE,
}
_NAN = {"$float": "nan"}
_SPELLINGS = {"NaN": json.dumps(_NAN), "Infinity": "1e999"}
_STRING_OR_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|NaN|Infinity')


def is_server(connection: sa.Connection) -> bool:
    return connection.dialect.name == "postgresql"


def make_engine(url: sa.URL, write: bool, wait_s: float) -> sa.Engine:
    """A reader sees one moment. A writer sees what others have committed by the time it has its lock."""
    if url.drivername == "postgresql":
        older = not find_spec("psycopg") and find_spec("psycopg2")
        url = url.set(drivername="postgresql+psycopg" + "2" * bool(older))
    by_libpq = "psycopg" in url.drivername
    engine = sa.create_engine(
        url,
        poolclass=sa.NullPool,
        isolation_level="READ COMMITTED" if write else "REPEATABLE READ",
        connect_args={key: value for key, value in _CLIENT.items() if by_libpq and key not in url.query},
        json_serializer=to_json,
        json_deserializer=from_json,
    )
    settings = {"lock_timeout": round(1e3 * wait_s), "extra_float_digits": 3, "tcp_user_timeout": 30_000}
    settings |= {f"tcp_{key}": value for key, value in _KEEPALIVE.items()}

    @sa.event.listens_for(engine, "connect")
    def set_up(connection: Any, _: Any) -> None:
        calls = (f"set_config('{key}', '{value}', false)" for key, value in settings.items())
        connection.cursor().execute(f"SELECT {', '.join(calls)}")
        connection.commit()

    return engine


def to_json(value: Any) -> str:
    """The server takes only strict JSON, which has no words for NaN and infinity."""
    try:
        return json.dumps(value, allow_nan=False)
    except ValueError:
        return _STRING_OR_WORD.sub(lambda found: _SPELLINGS.get(found[0], found[0]), json.dumps(value))


def from_json(text: str | bytes) -> Any:
    text = text if isinstance(text, str) else bytes(text).decode()
    if "$float" not in text:
        return json.loads(text)
    return json.loads(text, object_hook=lambda found: float("nan") if found == _NAN else found)


def lock_key(connection: sa.Connection, what: str) -> sa.Cast[int]:
    """Of an advisory lock. Several labs may each have a schema in one database."""
    schema = connection.scalar(sa.select(sa.func.current_schema()))
    digest = hashlib.sha256(f"charkit {schema} {what}".encode()).digest()
    return sa.cast(int.from_bytes(digest[:8], signed=True), sa.BigInteger)


def require_unicode(connection: sa.Connection, label: str) -> None:
    encoding = connection.scalar(sa.text("SHOW server_encoding"))
    if encoding not in ("UTF8", "SQL_ASCII"):
        cause = f"its encoding is {encoding}, which cannot hold all names and notes"
        remedy = "make the database with `createdb --encoding UTF8 --template template0`"
        raise InputError(cause, remedy=remedy, source=label)
