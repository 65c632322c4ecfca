"""Where the records lie, and how today's values are compared with them."""

import json
import math
import re
from pathlib import Path

import charkit

RECORDS = Path(__file__).with_name("records")
RELEASES = sorted(
    (path.name for path in RECORDS.glob("[0-9]*")), key=lambda name: [*map(int, re.findall(r"\d+", name))]
)

# Wording, clocks, versions, places, and hashes, which show the last bit: only their type is compared.
_FREE = re.compile(
    r"notes|problems|reason|cause|advice|where|description|version|.*_at|db|backup|bytes|resource|report|"
    r"exports|schema|schema_before|.*_sha256|identity|run_time_s"
)


def load(release, name):
    return json.loads((RECORDS / release / f"{name}.json").read_text(encoding="utf-8"))


def stored_set(release, name):
    return charkit.read_sets(RECORDS / release / "sets" / f"{name}.json")[0]


def differences(old, new, tolerance=None, place="", scale=0.0):
    """Each place at which `new` lacks what `old` has. Keys may have been added.

    Numbers may differ by the share `tolerance` of the largest in their list. Without a tolerance only keys
    and types count.
    """
    if old is None and tolerance is None:
        return
    if _kind(old) != _kind(new) and not (type(old) is float and type(new) is int):
        yield f"{place}: was {old!r:.60}, is {new!r:.60}"
    elif isinstance(old, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{place}.{key}: is gone"
            else:
                within = None if _FREE.fullmatch(key) else tolerance
                yield from differences(value, new[key], within, f"{place}.{key}")
    elif isinstance(old, list):
        emptied = old and not new and isinstance(old[0], dict)
        if emptied or (tolerance is not None and len(old) != len(new)):
            yield f"{place}: had {len(old)} items, has {len(new)}"
            return
        scale = max((abs(x) for x in old if isinstance(x, float)), default=0.0)
        for n, pair in enumerate(zip(old, new, strict=False)):
            yield from differences(*pair, tolerance, f"{place}[{n}]", scale)
    elif tolerance is not None and not _same(old, new, tolerance, scale):
        yield f"{place}: was {old!r:.80}, is {new!r:.80}"


def _kind(value):
    return float if isinstance(value, float) else type(value)


def _same(old, new, tolerance, scale):
    if isinstance(old, float):
        return math.isclose(old, new, rel_tol=tolerance, abs_tol=tolerance * max(scale, 1e-6))
    return old == new


def assert_kept(old, new, tolerance=None):
    found = list(differences(old, new, tolerance))
    assert not found, "\n".join([f"{len(found)} differences from the release:", *found[:25]])
