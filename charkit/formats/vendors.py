"""Whose export a table is. The name is for people: every table is read by the same rules."""

import re

from charkit.formats.table import Table

# A vendor is recognised when each of its patterns matches the start of some header, in lower case.
_HEADERS = {
    "BDF": (r"test time / m?s|test_time_(milli)?second", r"current / a|current_ampere"),
    "Arbin": (r"data[ _]point", r"test[ _]time"),
    "Maccor": (r"rec#?$", r"dpt time|cyc#|cycle [cp]$"),
    "Neware": (r"datapoint|record index", r"(total|cumulative|relative) time"),
    "BioLogic": (r"time/s", r"(ewe|ecell|<ewe>)/v"),
    "Basytec": (r"~time\[", r"u\[v\]"),
    "Novonix": (r"run time \(h\)", r"potential \(v\)"),
    "Landt": (r"channel_index", r"date_time_iso_string"),
    "Bitrode": (r"exclude$", r"loop$", r"steptime"),
    "Digatron": (r"prog time", r"cycle level"),
}


def find_vendor(table: Table) -> str | None:
    texts = [header.text.lower() for header in table.headers]
    for vendor, patterns in _HEADERS.items():
        if all(any(re.match(pattern, text) for text in texts) for pattern in patterns):
            return vendor
    return None
