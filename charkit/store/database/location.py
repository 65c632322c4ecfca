"""Where a database is, and how to speak of it without its password."""

import os
import re
from pathlib import Path
from urllib.parse import unquote, unquote_plus, urlencode

import sqlalchemy as sa

from charkit.errors import InputError

Location = str | os.PathLike[str] | None

# libpq's parameters, and the other names under which people pass a password.
_SECRET = r"\w*(?:pass(?:word|wd)?|pwd|secret|token|scram_\w+_key)"
_PLAIN = (
    r"host|hostaddr|port|dbname|user|passfile|service|options|channel_binding|connect_timeout|client_encoding"
    r"|tcp_user_timeout|target_session_attrs|load_balance_hosts|\w*application_name|\w+_protocol_version"
    r"|(?:ssl|gss|krb|require|keepalives|oauth_)\w*"
)
_PARAMETER = re.compile(rf"([?&;])({_SECRET}|{_PLAIN})=", re.IGNORECASE)
_PLACE = re.compile(r"(?:\[(?P<v6>[\w:.%]+)\]|(?P<host>[\w.%-]*))(?::(?P<port>\d{1,5}))?(?:/(?P<db>[^?=]*))?")
_MISTYPED = re.compile(
    rf"^\W*(jdbc:)?postgres\w*(\+\w+)?(:|;|//)|^(?![a-z]:).*:.*@|(^|[\s?&;]){_SECRET}\s*=", re.IGNORECASE
)
_FORM = "postgresql://USER:PASSWORD@HOST:PORT/NAME"


def url_of(db: Location) -> sa.URL:
    """No message quotes the text, since nobody can tell where a password is in one that is malformed."""
    if not isinstance(db, str | os.PathLike | None):
        raise InputError(f"`db` must be a path or a URL, not {type(db).__name__}")
    text = os.fspath(db or os.environ.get("CHARKIT_DB") or "charkit.db")
    scheme, is_url, rest = text.strip().partition("://")
    if not is_url and (not _MISTYPED.search(text) or os.path.isfile(text)):  # noqa: PTH113 (never raises)
        url = sa.URL.create("sqlite", database=str(Path(text).expanduser()))
    elif is_url and (server := re.fullmatch(r"postgres(?:ql)?(\+\w+)?", scheme.lower())):
        return _server_url("postgresql" + (server[1] or ""), rest)
    elif is_url and re.fullmatch(r"sqlite(\+\w+)?", scheme) and (rest.startswith("/") or not rest):
        url = sa.make_url(text)
    elif is_url and re.fullmatch(r"(?!sqlite)\w+(\+\w+)?", scheme):
        raise InputError(f"there is no driver for {scheme} databases", remedy=f"give `db` a file, or {_FORM}")
    else:
        raise InputError(f"the database is neither a path nor a URL such as sqlite:///lab.db or {_FORM}")
    if url.database in (None, "", ":memory:"):
        raise InputError("a database in memory would keep nothing", remedy="give `db` a file name")
    return url


def sqlite_file(db: Location) -> Path | None:
    url = url_of(db)
    return Path(url.database or "") if url.get_backend_name() == "sqlite" else None


def name_of(db: Location) -> str:
    """Fit for messages and as a `db`. A URL loses its password."""
    if file := sqlite_file(db):
        return str(file)
    url = url_of(db)
    plain = {key: value for key, value in url.query.items() if not _is_secret(key)}
    bare = sa.URL.create(url.drivername, url.username, None, url.host, url.port, url.database)
    return bare.render_as_string() + f"?{urlencode(plain, doseq=True)}" * bool(plain)


def has_password(db: Location) -> bool:
    url = url_of(db)
    return bool(url.password) or any(map(_is_secret, url.query))


def own_folder(name: str) -> Path:
    """For files that belong to no working directory. It may not exist yet."""
    return Path(os.environ.get("CHARKIT_HOME") or "~/.charkit").expanduser() / name


def _server_url(driver: str, text: str) -> sa.URL:
    """SQLAlchemy would end a password at its first @, and take the rest of it for the host."""
    head, *parameters = _PARAMETER.split(text)
    login, _, place = head.rpartition("@")
    user, _, password = login.partition(":")
    found = _PLACE.fullmatch(place)
    marks, keys, values = (parameters[n::3] for n in range(3))
    if (
        not found
        or re.search(r"[/?]", user)
        or re.search(r"@.*/", password)  # or is the @ in the database's name?
        or marks != ["?", *"&" * len(marks)][: len(marks)]
        or any(re.search("[&;]", x) for key, x in zip(keys, values, strict=True) if not _is_secret(key))
        or re.search(r"[\0\ud800-\udfff]", unquote(text))
    ):
        raise InputError(
            "the database's URL cannot be read",
            remedy=f"write {_FORM}, with none but libpq's parameters after a ?, "
            "and with %40 for @, %2F for /, %3F for ? and %26 for & inside a name or password",
        )
    query: dict[str, list[str]] = {}
    for key, value in zip(keys, values, strict=True):
        query.setdefault(key, []).append(unquote(value) if _is_secret(key) else unquote_plus(value))
    return sa.URL.create(
        driver,
        unquote(user) or None,
        unquote(password) or None,
        found["v6"] or unquote(found["host"]) or None,
        int(found["port"]) if found["port"] else None,
        unquote(found["db"] or "") or None,
        {key: given[0] if len(given) == 1 else given for key, given in query.items()},
    )


def _is_secret(key: str) -> bool:
    return bool(re.fullmatch(_SECRET, key, re.IGNORECASE))
