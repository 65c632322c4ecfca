"""The public cells as a lab would hand them over: tests by kind, and drives that are never fitted."""

import warnings
from collections.abc import Iterator
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import charkit


class File(NamedTuple):
    pattern: str  # within the cell's folder
    temperature_c: float | None = None  # where the file has none

    def __str__(self) -> str:
        return self.pattern.replace("*", " ").strip()


class Campaign(NamedTuple):
    name: str
    folder: str
    tests: dict[str, list[File]]
    drives: list[File]

    def combinations(self) -> Iterator[tuple[str, ...]]:
        """Of kinds of test. Slow tests alone show no dynamics, so those are not fitted by themselves."""
        for count in range(1, len(self.tests) + 1):
            yield from (
                some for some in combinations(self.tests, count) if not all("slow" in k for k in some)
            )


def _files(*patterns: str, at: float | None = None) -> list[File]:
    return [File(pattern, at) for pattern in patterns]


def _a123(**names: float) -> dict[str, list[File]]:
    return {"slow": [File(f"*OCV_{name}_S{n}*", at) for name, at in names.items() for n in (1, 3)]}


def _about_energy(kind: str) -> Campaign:
    tests = {"steady": _files("*Co2.*", "*_1C*", "*_2C*"), "slow": _files("*Co20*")}
    return Campaign(f"About:Energy {kind}", f"about-energy/{kind}", tests, _files("*DriveCycle*"))


def _turnigy(*temperatures: int) -> tuple[list[File], list[File]]:
    return tuple([File(f"*{kind}_{t}degC*") for t in temperatures] for kind in ("HPPC", "HWFET"))


_COLD = ("25degC", "0degC", "n10degC", "n20degC")
_PANASONIC_25 = _files("25degC/*US06*", "25degC/*HWFTa*", "25degC/*LA92*")
_PANASONIC_COLD = _files(
    "0degC/*US06*", "0degC/*HWFET*", "n10degC/*UDDS*", "n10degC/*US06*", "n10degC/*HWFET*", "n20degC/*US06*"
)

CAMPAIGNS = [
    Campaign(
        "Panasonic 25 °C",
        "panasonic-18650pf",
        {
            "pulses": _files("25degC/*HPPC*"),
            "slow": _files("25degC/*C20*"),
            "steady": _files("25degC/*3349_Dis1C_1*"),
            "drive": _files("25degC/*Cycle_1*"),
        },
        _PANASONIC_25,
    ),
    Campaign(
        "Panasonic",
        "panasonic-18650pf",
        {
            "pulses": _files(*(f"{folder}/*HPPC*" for folder in _COLD)),
            "slow": _files("25degC/*C20*"),
            "drive": _files("25degC/*Cycle_1*", "0degC/*Cycle_1*", "n20degC/*Cycle_1*", "n20degC-rising/*"),
        },
        _PANASONIC_25 + _PANASONIC_COLD,
    ),
    Campaign(
        "LG 25 °C",
        "lg-18650hg2/25degC",
        {"drive": _files("*US06*"), "slow": _files("*C20*"), "steady": _files("551_Cap_1C*")},
        _files("*LA92*"),
    ),
    Campaign(
        "LG",
        "lg-18650hg2",
        {
            "drive": _files("25degC/*US06*", "0degC/*US06*", "n10degC/*US06*"),
            "slow": _files("25degC/*C20*", "0degC/*C20*", "n10degC/*C20*"),
            "steady": _files("25degC/551_Cap_1C*", "0degC/*Cap_1C*", "n10degC/596_Cap_1C*"),
        },
        _files("25degC/*LA92*", "0degC/*LA92*"),
    ),
    Campaign(
        "Turnigy",
        "turnigy-graphene",
        {f"pulses at {t} °C": _turnigy(t)[0] for t in (25, 0, -10)},
        _turnigy(25, 0, -10)[1],
    ),
    Campaign(
        "Leaf",
        "nissan-leaf",
        {
            "pulses": _files("*HPPC-25C*", at=25),
            "other pulses": [File("*HPPC-10C*", 10), File("*HPPC-40C*", 40)],
            "steady": _files("3C-*", at=25),
            "slow": _files("*Cycling*", at=25),
        },
        _files("1C-*", at=25),
    ),
    _about_energy("NMC"),
    _about_energy("LFP"),
    Campaign(
        "CALCE",
        "calce-inr18650-20r/25degC",
        {"drive": _files("*DST_80*"), "second drive": _files("*DST_50*"), "slow": _files("*OCV*")},
        _files("*US06*", "*FUDS*"),
    ),
    Campaign(
        "A123",
        "a123-lfp-plett",
        {
            "drive": [File("*DYN*P45_s1*", 45), File("*DYN*P05_s1*", 5)],
            "slow": [File(f"*OCV_P25_S{n}*", 25) for n in (1, 3)],
            "other slow": _a123(P45=45, P05=5)["slow"],
        },
        [File("*DYN*P25_s1*", 25)],
    ),
]


@cache
def read(root: Path, folder: str, file: File) -> charkit.Log:
    (path,) = (root / "data" / folder).glob(file.pattern)
    source: Path | pd.DataFrame = path
    if folder == "nissan-leaf" and "Time(s)" not in pd.read_csv(path, nrows=0):  # it has the others' columns
        names = pd.read_csv(next(path.parent.glob("*HPPC-25C*")), nrows=0).columns
        source = pd.read_csv(path, header=None).iloc[:, :14].set_axis(names[:14], axis=1)
    with warnings.catch_warnings(action="ignore", category=charkit.InputWarning):
        return charkit.read_log(source, temperature_c=file.temperature_c)
