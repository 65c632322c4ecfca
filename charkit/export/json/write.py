"""The JSON format: all that is known of a cell's sets."""

import json
from dataclasses import asdict
from typing import Any

from charkit._version import __version__
from charkit.export.content import SIGN, Content, Rendered, unit_of
from charkit.export.json import schema
from charkit.export.json.read import checked, within
from charkit.export.text import compact_json
from charkit.model.data.parameter_set import ParameterSet


def render(content: Content, name: str) -> Rendered:
    from charkit.export.noise import nominal_noise

    sets = []
    for stage in content.stages:
        fields = described(stage.params)
        sets.append(
            {"id": stage.set_id, "created_at": stage.created_at, **fields, "tunings": list(stage.tunings)}
            | {"filter_noise": nominal_noise(stage.params, content.sensors, stage.tuning("ekf"))}
        )
        sets[-1]["covariance"] = sets[-1].pop("covariance")  # last, as it is long
    data = {
        "format": schema.FORMAT,
        "version": schema.VERSION,
        "charkit_version": __version__,
        "current_sign": SIGN,
        "cell": {"name": content.cell, "rated_capacity_ah": content.rated_capacity_ah},
        "sets": sets,
    }
    with within("the set cannot be exported"):
        checked(data := _plain(data))  # never write what could not be read
    return Rendered({name: (compact_json(data) + "\n").encode()})


def described(params: ParameterSet) -> dict[str, Any]:
    """All that a set holds, as plain values."""
    tables = {
        name: {"unit": unit_of(name), **t.axes, "value": t.value, "sigma": t.sigma, "spread": t.spread}
        for name, t in params.tables.items()
    }
    origin = params.provenance and vars(params.provenance) | {
        **{key: [*map(asdict, getattr(params.provenance, key))] for key in ("runs", "flags", "left_out")},
        "verdict": params.provenance.verdict and asdict(params.provenance.verdict),
    }
    fields = {
        "soh": params.soh,
        "temperature_c": params.temperature_c,
        "parameters": tables,
        "measured": dict(params.measured),
        "model_error": asdict(params.model_error),
        "sensors": asdict(params.sensors),
        "provenance": origin,
        "covariance": params.covariance and vars(params.covariance),
    }
    return dict(_plain(fields))


def _plain(value: Any) -> Any:
    return json.loads(json.dumps(value, default=lambda x: x.tolist() if hasattr(x, "tolist") else dict(x)))
