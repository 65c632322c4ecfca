"""What each vendor's exports differ in. All else about a table is read by the same rules.

To add a vendor or a variant of one, add a line here. A pattern is a regular expression for a whole header
in lower case; in `columns` it may also be one for the header's letters and digits without its unit.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from charkit.formats.tabular.headers import Header
from charkit.formats.tabular.table import Table
from charkit.formats.vendors import biologic


@dataclass(frozen=True)
class Vendor:
    name: str
    marks: Sequence[str]  # the table is this vendor's if each matches some header
    # By role, as in `logs/columns.py`, and best first. They come before the names that any table may have.
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    complete: Callable[[Table], Table] | None = None  # adds a column that the vendor leaves out


_LANDT_TIMES = r"date_time_iso_string|testtime(/.*)?|测试时间.*"
_VENDORS = (
    Vendor("BDF", (r"test time / m?s|test_time_(milli)?second", r"current / a|current_ampere")),
    Vendor("Arbin", (r"data[ _]?point", r"test[ _]?time.*")),
    Vendor("Arbin", (r"date_time", r"test_time\(.*", r"step_index")),
    Vendor("Landt", (r"channel_index|step-state|systime|工步状态", _LANDT_TIMES)),
    Vendor("Landt", (r"rec#?", r"dpt-time")),
    Vendor("Maccor", (r"rec#?", r"dpt( time)?|cyc#|cycle [cp]"), {"clock": ("dpt(time)?",)}),
    Vendor(
        "Neware",
        (
            r"datapoint|record (index|id|number|serial number)|记录序号|数据序号",
            r"((total|cumulative|relative) )?time.*|(总|相对)?时间.*",
        ),
        {"step time": ("(relative)?time|(相对)?时间",)},
    ),
    Vendor(
        "BioLogic",
        (r"time/m?s", r"<?(ewe|ecell)>?/m?v"),
        {
            "current": (r"i/.?a", r"<i>/.?a"),
            "voltage": (r"ecell/m?v", r"<ecell>/m?v", r"ewe/m?v", r"<ewe>/m?v"),
            "step": ("ns",),
        },
        biologic.with_current,
    ),
    Vendor("Basytec", (r"[~#]?time\[.*", r"u\[m?v\]", r"dataset|line|command|~time.*"), {"step": ("line",)}),
    Vendor("Novonix", (r"run time \(.*", r"potential \(m?v\)")),
    Vendor(
        "Bitrode",
        (r"exclude|data acquisition flag|loop counter.*", r"loop.*", r"step ?time.*"),
        {"temperature": (r"temperaturea\d+",), "net": ("amphours",)},
    ),
    Vendor(
        "Digatron",
        (r"prog(ram)? ?(time|duration).*|progr?\.? ?zeit|programmdauer", r"status|zustand|cycle level"),
        {
            "time": ("prog(ram)?(time|duration)|progr?zeit|programmdauer",),
            "net": ("aha(cc|kk)u",),
            "charged": ("ah(cha|lad)",),
            "discharged": ("ah(dch|ela)",),
            "temperature": (r"temperature", r"logtemp\d+"),
        },
    ),
)


def find_vendor(headers: Sequence[Header]) -> Vendor | None:
    texts = [header.text.lower() for header in headers]
    for vendor in _VENDORS:
        if all(any(map(re.compile(mark).fullmatch, texts)) for mark in vendor.marks):
            return vendor
    return None


def completed(table: Table) -> Table:
    vendor = find_vendor(table.headers)
    return vendor.complete(table) if vendor and vendor.complete else table
