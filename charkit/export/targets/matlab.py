"""The mat format: variables for Simulink's look-up blocks and filters, and an example that reads them."""

import io
import math
from collections.abc import Iterable
from itertools import pairwise
from pathlib import PurePath
from typing import Any

import numpy as np
from scipy.io import savemat

from charkit.export.content import SIGN, Content, Rendered, description, unit_of
from charkit.export.dropped_parts import costs, standard_load
from charkit.export.grids import own_temperature_c
from charkit.export.noise import nominal_noise
from charkit.export.text import filled, identifier
from charkit.model.arrays import Floats
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.table import interpolation_weights
from charkit.model.layout import SCALARS, VOLTAGES, circuit_names
from charkit.model.packed import pack
from charkit.model.simulate import simulate

# Of a logarithm between two temperatures. A straight line is then within 0.02 % of the exponential.
_LONGEST_STEP = 0.03
_MAX_APART = 0.005  # as a share, halfway between two temperatures and two points of another axis
_EXAMPLE_ROWS = 1201
_HELD = ("hysteresis", "coulombic efficiency", "surface shift")  # the optional elements in example.m


def render(content: Content, name: str) -> Rendered:
    (stage,) = content.stages
    params, dropped = stage.params, costs(stage.params, _HELD)
    noise = nominal_noise(params, content.sensors, stage.tuning("ekf"))
    variables = {
        "cell_name": _text(content.cell or ""),
        "notes": _texts(description(content, dropped)),
        "current_sign": SIGN,
        "soh": _number(params.soh),
        "temperature_c": own_temperature_c(params),
        "rc_pairs": float(params.rc_pairs),
        **_look_up_tables(params),
        **_filter(noise["textbook"]),
        "ekf": _filter(noise["ekf"]),
        "operating_point": {key: _number(value) for key, value in noise["at"].items()},
        "parameters": _own_tables(params),
        "covariance": _covariance(params),
        "example": _example(params),
    }
    savemat(data := io.BytesIO(), variables, long_field_names=True, do_compression=True)
    return Rendered({name: data.getvalue(), _script_name(name): filled("example.m", file=name)}, dropped)


def _script_name(name: str) -> str:
    """MATLAB takes 63 characters. A longer name loses its middle, since its end tells the stages apart."""
    stem = identifier(PurePath(name).stem, None)
    return f"{stem[:40]}{stem[40:][-15:]}_example.m"


def _look_up_tables(params: ParameterSet) -> dict[str, Any]:
    """Every set gives tables of the same dimensions, so that one model takes any of them."""
    cell, names = pack(params), circuit_names(params.rc_pairs)
    circuit, voltages = cell.circuit, cell.voltages
    soc, values = _bisected(circuit.soc, circuit.values[..., : len(names)], 2)
    current_a, values = _bisected(circuit.current_a, values, 1)
    logs = np.log(values)
    temperature_c = _refined(circuit.temperature_c, logs)
    values = np.exp(np.tensordot(interpolation_weights(circuit.temperature_c, temperature_c, True), logs, 1))
    axes = {"soc_points": soc, "current_points_a": current_a, "temperature_points_c": temperature_c}
    ocv_axes = {"ocv_soc_points": voltages.soc, "ocv_temperature_points_c": voltages.temperature_c}
    return {
        **{name: getattr(cell, name) for name in SCALARS},
        **_blocks(axes, dict(zip(names, values.T, strict=True))),
        **_blocks(ocv_axes, {name: voltages.values[:, 0, :, n].T for n, name in enumerate(VOLTAGES)}),
    }


def _bisected(points: Floats, values: Floats, axis: int) -> tuple[Floats, Floats]:
    """With more breakpoints where the effect of temperature changes fast along an axis.

    charkit interpolates along the axis first and then by Arrhenius' law, and a block the other way round.
    """
    values = np.moveaxis(values, axis, -1)
    while True:
        middles = (values[..., :-1] + values[..., 1:]) / 2.0
        ours, ends = (np.sqrt(table[:-1] * table[1:]) for table in (middles, values))
        apart = 1.0 - (ends[..., :-1] + ends[..., 1:]) / 2.0 / ours
        wide = np.flatnonzero((apart > _MAX_APART).any(axis=(0, 1, 2)))
        if not len(wide):
            return points, np.moveaxis(values, -1, axis)
        points = np.insert(points, wide + 1, (points[wide] + points[wide + 1]) / 2.0)
        values = np.insert(values, wide + 1, middles[..., wide], axis=-1)


def _refined(points: Floats, logs: Floats) -> Floats:
    """A block interpolates linearly, so Arrhenius' law needs breakpoints in between."""
    counts = [max(math.ceil(abs(warm - cold).max() / _LONGEST_STEP), 1) for cold, warm in pairwise(logs)]
    pieces = [np.linspace(*ends, n, endpoint=False) for ends, n in zip(pairwise(points), counts, strict=True)]
    return np.concatenate([*pieces, points[-1:]])


def _blocks(axes: dict[str, Floats], tables: dict[str, Floats]) -> dict[str, Floats]:
    """A block needs two breakpoints on each axis."""
    axes = {name: x if len(x) > 1 else np.r_[x, x + 1.0] for name, x in axes.items()}
    shape = tuple(map(len, axes.values()))
    return axes | {name: np.broadcast_to(table, shape) for name, table in tables.items()}


def _own_tables(params: ParameterSet) -> dict[str, Any]:
    """With the dimensions reversed, an entry's place in the covariance is MATLAB's linear index."""
    return {
        name: {
            "unit": unit_of(name),
            "dimensions": _texts(reversed(list(table.axes))),
            **table.axes,
            **{key: _columns(getattr(table, key).T) for key in ("value", "sigma", "spread")},
        }
        for name, table in params.tables.items()
    }


def _covariance(params: ParameterSet) -> dict[str, Any]:
    labels = params.covariance.labels if params.covariance else ()
    return {
        "parameter": _texts(name for name, _ in labels),
        "index": _columns(np.array([entry + 1.0 for _, entry in labels])),
        "matrix": params.covariance.matrix if params.covariance else np.zeros((0, 0)),
    }


def _filter(matrices: dict[str, Any]) -> dict[str, Any]:
    return {key: _texts(value) if key == "states" else np.array(value) for key, value in matrices.items()}


def _example(params: ParameterSet) -> dict[str, Any]:
    """Through all of the set's temperatures."""
    load, soc0 = standard_load(params)
    load, points = load[:_EXAMPLE_ROWS], params._breakpoints("temperature_c") or [own_temperature_c(params)]
    load = Log(load.time_s, load.current_a, temperature_c=np.linspace(points[-1], points[0], len(load)))
    columns = load._columns() | {"voltage_v": simulate(params, load, soc0).voltage_v}
    return {"soc0": soc0} | {name: _columns(values) for name, values in columns.items()}


def _columns(values: Floats) -> Floats:
    return values.reshape(-1, 1) if values.ndim < 2 else values


def _number(value: float | None) -> float:
    return math.nan if value is None else float(value)


def _text(text: str) -> str:
    """In ASCII with escapes, since Octave cuts other text short."""
    return text.encode("ascii", "backslashreplace").decode()


def _texts(texts: Iterable[str]) -> Any:
    """A cell array of one column."""
    return np.array(list(map(_text, texts)), dtype=object).reshape(-1, 1)
