"""From a recipe, with its values, loops and includes, to a flat plan."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np

from charkit.bench.recipes.steps import Again, Begin, Chirp, FromFile, Op, Plan, Repeat, Step, Waveform, label
from charkit.bench.safety.limits import Cell
from charkit.errors import InputError
from charkit.formats.files.toml import Document, locate, parse, read_toml, suggestion
from charkit.formats.load_profile import read_profile

_KINDS = {
    get_args(kind.model_fields["do"].annotation)[0]: kind for kind in get_args(Step) if kind is not Again
}
_REFERENCE = re.compile(r"([-+]?)\$(\w+)")
_CELL_VALUES = ("full_v", "empty_v", "capacity_ah")
_MAX_STEPS = 100_000  # a plan is stored whole with its job

Values = Mapping[str, Any]
_STEPS_PER_PERIOD = 8  # at the highest frequency, so that the staircase still resembles a sine
_MAX_LEVELS = 1_000_000  # a waveform is stored whole with its job


class Recipe(Document):
    description: str = ""
    values: dict[str, Any] = {}
    steps: list[dict[str, Any]]


class _StepHeader(Document):
    do: str
    only_with: Literal["chamber", "impedance"] | None = None


class _Include(Document):
    do: Literal["include"]
    recipe: str
    values: dict[str, Any] = {}


class _Each(Document):
    do: Literal["each"]
    value: str
    of: list[float]


def read_recipe(path: Path) -> Recipe:
    return parse(Recipe, read_toml(path), str(path))


def make_plan(procedure: str | Path, cell: Cell, roles: Collection[str], overrides: Values | None) -> Plan:
    """Expand a bundled recipe or a .toml file for this cell, on a bench with instruments in these `roles`.

    An override is named `value`, or `recipe.value` for one recipe. It is a number, a string, a boolean or a
    sequence of those; NumPy's will do. A single number serves as a list of one.
    """
    if not isinstance(overrides := {} if overrides is None else overrides, Mapping):
        raise InputError(f'`values` is {overrides!r:.60}, but must be a dict such as {{"pulse_c": 2}}')
    path = locate("procedure", str(procedure), Path())
    planner = _Planner(cell, roles, {str(name): _as_toml(name, x) for name, x in overrides.items()})
    ops = planner.recipe(path, {}, ())
    for name in planner.overrides.keys() - planner.known:
        if shadowed := sorted(known for known in planner.known if known.endswith(f".{name}")):
            own = ", ".join(read_recipe(path).values) or "it has none"
            cause = f"{path.name} sets this in each recipe that it includes"
            remedy: str | None = f"change one of its own values ({own}), or {' or '.join(shadowed)}"
        else:
            plain = ", ".join(sorted(known for known in planner.known if "." not in known))
            cause = f"{path.name} has no such value"
            remedy = _remedy(name, planner.known, f"it has: {plain or 'none'}")
        raise InputError(cause, source=f"`values` {name}", remedy=remedy)
    if all(op.step.do in ("begin", "checkup", "repeat", "again") for op in ops):
        raise InputError("; ".join(["there is no step to run", *planner.notes]), source=path)
    return Plan(name=path.stem, ops=ops, notes=list(planner.notes))


def _as_toml(name: str, value: Any) -> Any:
    """The value in the types that a TOML file gives, which are the only ones that a step accepts."""
    if isinstance(value, list | tuple | range):
        return [_as_toml(name, item) for item in value]
    if hasattr(value, "tolist"):  # NumPy and pandas
        return _as_toml(name, value.tolist())
    if isinstance(value, int | float | str | dict | Path):
        return str(value) if isinstance(value, Path) else value
    raise InputError(f"{value!r:.60} is not a number, text, boolean or list", source=f"`values` {name}")


def _remedy(name: str, known: Collection[str], otherwise: str | None = None) -> str | None:
    return suggestion(name, known).removeprefix("; ") or otherwise


class _Planner:
    def __init__(self, cell: Cell, roles: Collection[str], overrides: Values) -> None:
        self.cell, self.roles, self.overrides = cell, roles, overrides
        self.known: set[str] = set()
        self.notes: dict[str, None] = {}
        self._count = 0

    def recipe(self, path: Path, given: Values, parents: tuple[Path, ...]) -> list[Op]:
        if path.resolve() in parents:
            raise InputError("this recipe includes itself", source=path)
        recipe = read_recipe(path)
        for name in given.keys() - recipe.values.keys():
            raise InputError(f"{path.name} has no value {name!r}", remedy=_remedy(name, recipe.values))
        values = {name: getattr(self.cell, name) for name in _CELL_VALUES}
        for name, default in recipe.values.items():
            if name in _CELL_VALUES:
                raise InputError(f"{name} comes from the bench file", source=path, remedy="rename this value")
            own = f"{path.stem}.{name}"
            self.known |= {own} if name in given else {name, own}
            value = self.overrides.get(own, given.get(name, self.overrides.get(name, default)))
            values[name] = [value] if isinstance(default, list) and not isinstance(value, list) else value
        return list(self._steps(recipe.steps, values, path, "", (*parents, path.resolve())))

    def _steps(
        self, steps: list[Any], values: Values, path: Path, prefix: str, parents: tuple[Path, ...]
    ) -> Iterator[Op]:
        for n, written in enumerate(steps, 1):
            number = f"{prefix}{n}"
            place = f"{path.name}, step {number}"
            self._count += 1
            if self._count > _MAX_STEPS:
                raise InputError(f"the plan has over {_MAX_STEPS:,} steps", source=place, remedy="use repeat")
            if not isinstance(written, dict):
                raise InputError('a step must be a table, such as { do = "rest", ... }', source=place)
            data = dict(written)
            head = {key: data[key] for key in _StepHeader.model_fields if key in data}
            header = parse(_StepHeader, head, place)
            if data.pop("only_with", None) and header.only_with not in self.roles:
                self.notes[f"the bench has no [{header.only_with}], so the steps for one are left out"] = None
                # Its values may still be overridden, so that one command line serves every bench.
                full_bench = _Planner(self.cell, ("chamber", "impedance"), self.overrides)
                list(full_bench._steps([data], values, path, prefix, parents))
                self.known |= full_bench.known
                continue
            inner = data.pop("steps", None) if header.do in ("repeat", "each") else []
            if not isinstance(inner, list):
                raise InputError(f"{header.do} needs a list of steps", source=place)
            used: dict[str, Any] = {}
            data = _substitute(data, values, used, place)
            uses = ", ".join(f"{name} = {value!r}" for name, value in used.items())
            if header.do == "include":
                yield from self._include(parse(_Include, data, label(place, uses)), place, path, parents)
            elif header.do == "each":
                each = parse(_Each, data, label(place, uses))
                for value in each.of:
                    yield from self._steps(inner, {**values, each.value: value}, path, f"{number}.", parents)
            elif isinstance((op := self._op(data, place, uses, path)).step, Repeat):
                body = list(self._steps(inner, values, path, f"{number}.", parents))
                if body and op.step.times:
                    yield from (op, *body, Op(place=place, step=Again(do="again")))
            else:
                yield op

    def _include(self, include: _Include, place: str, path: Path, parents: tuple[Path, ...]) -> list[Op]:
        try:
            return self.recipe(locate("procedure", include.recipe, path.parent), include.values, parents)
        except InputError as error:
            cause = f"{error.cause} (included by {place})"
            raise InputError(cause, source=error.source, remedy=error.remedy) from None

    def _op(self, data: dict[str, Any], place: str, uses: str, path: Path) -> Op:
        where = label(place, uses)
        if data["do"] not in _KINDS:
            kinds = [*_KINDS, "each", "include"]
            remedy = _remedy(str(data["do"]), kinds, f"choose from: {', '.join(kinds)}")
            raise InputError(f"unknown step {data['do']!r}", source=where, remedy=remedy)
        if _KINDS[data["do"]] is Begin:
            data = {"name": path.stem} | data
        step = parse(_KINDS[data["do"]], data, where)
        waveform = None
        try:
            if isinstance(step, Chirp):
                waveform = _chirp(step, self.cell)
            elif isinstance(step, FromFile):
                waveform, notes = _from_file(step, self.cell, path.parent)
                self.notes |= dict.fromkeys(notes)
        except InputError as error:
            raise error.within(where) from None
        return Op(place=place, uses=uses, step=step, waveform=waveform)


def _substitute(data: Any, values: Values, used: dict[str, Any], place: str) -> Any:
    """Replace each "$name" by its value, and add that to `used`. After + or -, the value must be unsigned."""
    if isinstance(data, dict):
        return {key: _substitute(item, values, used, place) for key, item in data.items()}
    if isinstance(data, list):
        return [_substitute(item, values, used, place) for item in data]
    if not (isinstance(data, str) and (reference := _REFERENCE.fullmatch(data))):
        return data
    sign, name = reference.groups()
    if name not in values:
        remedy = _remedy(name, values, "add it to [values]")
        raise InputError(f"unknown value ${name}", source=place, remedy=remedy)
    value = used[name] = values[name]
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if sign and (not is_number or value < 0):
        rule = "with no sign; the step adds one" if is_number else "such as 1.5"
        raise InputError(f"{name} is {value!r}, but must be a number {rule}", source=place)
    return -value if sign == "-" else value


def _chirp(step: Chirp, cell: Cell) -> Waveform:
    """A sine whose frequency moves exponentially, and which leaves the cell at the charge where it began.

    With its amplitude fading, it takes the RC voltages and the hysteresis to zero (Rzepka et al. 2021, 4.2).
    """
    longest_s = 1.0 / (_STEPS_PER_PERIOD * max(step.start_hz, step.end_hz))
    count = math.ceil(step.duration_s / min(longest_s, step.sample_s or longest_s) - 1e-9)
    if count > _MAX_LEVELS:
        raise InputError(f"the chirp would take {count:,} steps", remedy="lower its frequency or duration")
    progress = np.linspace(0.0, 1.0, count + 1)
    frequency_hz = step.start_hz * (step.end_hz / step.start_hz) ** progress
    periods = np.r_[0.0, np.cumsum(frequency_hz[1:] + frequency_hz[:-1]) * step.duration_s / count / 2]
    if periods[-1] < 1.0:
        raise InputError("the chirp is over before one period", remedy="make duration_s longer")
    # The charge is what is shaped, and with a whole number of half periods it ends at zero.
    phase = np.pi * periods * math.floor(2 * periods[-1]) / periods[-1]
    current = np.diff(np.sin(phase) / frequency_hz * (1.0 - progress * step.fade))
    amperes = -current * step.amperes(cell) / np.abs(current).max()
    return Waveform(ends_s=(progress[1:] * step.duration_s).tolist(), values=amperes.tolist(), unit="A")


def _from_file(step: FromFile, cell: Cell, folder: Path) -> tuple[Waveform, list[str]]:
    path = folder / Path(step.file).expanduser()
    ends_s, values, unit, notes = read_profile(path, step.stamps)
    scale = step.scale * {"C": cell.capacity_ah, "E": cell.energy_wh}.get(unit, 1.0)
    last = np.r_[np.diff(values) != 0, True]
    ends_s, values = ends_s[last], scale * values[last]
    waveform = Waveform(ends_s=ends_s.tolist(), values=values.tolist(), unit="A" if unit in "AC" else "W")
    return waveform, [f"{path.name}: {note}" for note in notes]
