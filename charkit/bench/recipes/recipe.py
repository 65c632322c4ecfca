"""From a recipe, with its values, loops and includes, to a flat plan."""

import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, get_args

from charkit.bench.recipes import waveforms
from charkit.bench.recipes.steps import Again, Begin, Chirp, FromFile, Op, Plan, Repeat, Step, label
from charkit.bench.safety.limits import Cell
from charkit.errors import InputError
from charkit.formats.files.toml import Document, locate, parse, read_toml, suggestion

_KINDS = {
    get_args(kind.model_fields["do"].annotation)[0]: kind for kind in get_args(Step) if kind is not Again
}
_REFERENCE = re.compile(r"([-+]?)\$(\w+)")
_OF_THE_CELL = ("full_v", "empty_v", "capacity_ah")
_MOST_OPS = 100_000

Values = Mapping[str, Any]


class Recipe(Document):
    description: str = ""
    values: dict[str, Any] = {}
    steps: list[dict[str, Any]]


class _Common(Document):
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


def parse_overrides(texts: Collection[str]) -> dict[str, Any]:
    """From NAME=VALUE, where the value is written as in TOML; bare words are text, and 1,2 is a list."""
    overrides = {}
    for text in texts:
        name, equals, written = (part.strip() for part in text.partition("="))
        if not equals or name in overrides:
            raise InputError(f"--value {text!r}: write NAME=VALUE, once for each name")
        overrides[name] = written
        for form in (f"[{written}]", written):
            try:
                overrides[name] = tomllib.loads(f"value = {form}")["value"]
            except tomllib.TOMLDecodeError:
                continue
    return overrides


def make_plan(procedure: str, cell: Cell, roles: Collection[str], overrides: Values) -> Plan:
    """`roles` are the bench's instruments. An override is named `value`, or `recipe.value` for one recipe."""
    path = locate("procedure", procedure, Path())
    planner = _Planner(cell, roles, overrides)
    ops = planner.recipe(path, {}, ())
    for name in overrides.keys() - planner.known:
        if shadowed := sorted(known for known in planner.known if known.endswith(f".{name}")):
            own = ", ".join(read_recipe(path).values) or "it has none"
            raise InputError(
                f"--value {name}: {path.name} sets this in each recipe that it includes; change one of its "
                f"own values ({own}), or {' or '.join(shadowed)}"
            )
        plain = sorted(known for known in planner.known if "." not in known)
        raise InputError(
            f"--value {name}: {path.name} has no such value"
            + (suggestion(name, planner.known) or f"; it has: {', '.join(plain) or 'none'}")
        )
    if all(op.step.do in ("begin", "checkup", "repeat", "again") for op in ops):
        raise InputError(f"{path}: there is no step to run" + "".join(f"; {note}" for note in planner.notes))
    return Plan(name=path.stem, ops=ops, notes=list(planner.notes))


class _Planner:
    def __init__(self, cell: Cell, roles: Collection[str], overrides: Values) -> None:
        self.cell, self.roles, self.overrides = cell, roles, overrides
        self.known: set[str] = set()
        self.notes: dict[str, None] = {}
        self._count = 0

    def recipe(self, path: Path, given: Values, above: tuple[Path, ...]) -> list[Op]:
        if path.resolve() in above:
            raise InputError(f"{path}: this recipe includes itself")
        recipe = read_recipe(path)
        for name in given.keys() - recipe.values.keys():
            raise InputError(f"{path.name} has no value {name!r}{suggestion(name, recipe.values)}")
        values = {name: getattr(self.cell, name) for name in _OF_THE_CELL}
        for name, default in recipe.values.items():
            if name in _OF_THE_CELL:
                raise InputError(f"{path}: the value {name} comes from the bench file; choose another name")
            own = f"{path.stem}.{name}"
            self.known |= {own} if name in given else {name, own}
            value = self.overrides.get(own, given.get(name, self.overrides.get(name, default)))
            values[name] = [value] if isinstance(default, list) and not isinstance(value, list) else value
        return list(self._steps(recipe.steps, values, path, "", (*above, path.resolve())))

    def _steps(
        self, steps: list[Any], values: Values, path: Path, prefix: str, above: tuple[Path, ...]
    ) -> Iterator[Op]:
        for n, written in enumerate(steps, 1):
            number = f"{prefix}{n}"
            place = f"{path.name}, step {number}"
            self._count += 1
            if self._count > _MOST_OPS:
                raise InputError(f"{place}: the recipe expands to over {_MOST_OPS:,} steps; use repeat")
            if not isinstance(written, dict):
                raise InputError(
                    f'{place}: a step must be a table, such as {{ do = "rest", until.time_s = 60 }}'
                )
            data = dict(written)
            common = parse(_Common, {key: data[key] for key in _Common.model_fields if key in data}, place)
            if data.pop("only_with", None) and common.only_with not in self.roles:
                self.notes[f"the bench has no [{common.only_with}], so the steps for one are left out"] = None
                # Its values may still be overridden, so that one command line serves every bench.
                bare = _Planner(self.cell, ("chamber", "impedance"), self.overrides)
                list(bare._steps([data], values, path, prefix, above))
                self.known |= bare.known
                continue
            inner = data.pop("steps", None) if common.do in ("repeat", "each") else []
            if not isinstance(inner, list):
                raise InputError(f"{place}: {common.do} needs a list of steps")
            uses = ", ".join(f"{name} = {values.get(name)!r}" for name in dict.fromkeys(_names_in(data)))
            data = _filled(data, values, place)
            if common.do == "include":
                yield from self._include(parse(_Include, data, label(place, uses)), place, path, above)
            elif common.do == "each":
                each = parse(_Each, data, label(place, uses))
                for value in each.of:
                    yield from self._steps(inner, {**values, each.value: value}, path, f"{number}.", above)
            elif isinstance((op := self._op(data, place, uses, path)).step, Repeat):
                body = list(self._steps(inner, values, path, f"{number}.", above))
                if body and op.step.times:
                    yield from (op, *body, Op(place=place, step=Again(do="again")))
            else:
                yield op

    def _include(self, include: _Include, place: str, path: Path, above: tuple[Path, ...]) -> list[Op]:
        try:
            return self.recipe(locate("procedure", include.recipe, path.parent), include.values, above)
        except InputError as error:
            raise InputError(f"{error} (included by {place})") from None

    def _op(self, data: dict[str, Any], place: str, uses: str, path: Path) -> Op:
        where = label(place, uses)
        if data["do"] not in _KINDS:
            kinds = [*_KINDS, "each", "include"]
            advice = suggestion(str(data["do"]), kinds) or f"; choose from: {', '.join(kinds)}"
            raise InputError(f"{where}: unknown step {data['do']!r}{advice}")
        if _KINDS[data["do"]] is Begin:
            data = {"name": path.stem} | data
        step = parse(_KINDS[data["do"]], data, where)
        waveform = None
        try:
            if isinstance(step, Chirp):
                waveform = waveforms.chirp(step, self.cell)
            elif isinstance(step, FromFile):
                waveform, notes = waveforms.from_file(step, self.cell, path.parent)
                self.notes |= dict.fromkeys(notes)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        return Op(place=place, uses=uses, step=step, waveform=waveform)


def _names_in(data: Any) -> Iterator[str]:
    if isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            yield from _names_in(item)
    elif isinstance(data, str) and (reference := _REFERENCE.fullmatch(data)):
        yield reference[2]


def _filled(data: Any, values: Values, place: str) -> Any:
    """With each "$name" replaced by its value. After a sign, that must have none of its own."""
    if isinstance(data, dict):
        return {key: _filled(item, values, place) for key, item in data.items()}
    if isinstance(data, list):
        return [_filled(item, values, place) for item in data]
    if not (isinstance(data, str) and (reference := _REFERENCE.fullmatch(data))):
        return data
    sign, name = reference.groups()
    if name not in values:
        raise InputError(
            f"{place}: unknown value ${name}{suggestion(name, values) or '; add it to [values]'}"
        )
    value = values[name]
    if sign and (isinstance(value, bool) or not isinstance(value, int | float)):
        raise InputError(f"{place}: {name} is {value!r}, but must be a number such as 1.5")
    if sign and value < 0:
        raise InputError(
            f"{place}: {name} is {value!r}, but must be a number with no sign; the step adds one"
        )
    return -value if sign == "-" else value
