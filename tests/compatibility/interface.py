"""Describes the command line and the Python interface, as a user's program meets them."""

import inspect
import os
from collections.abc import Mapping
from numbers import Integral, Real
from unittest import mock

import numpy as np
from typer.core import TyperGroup

import charkit
from charkit.cli import main
from tests.compatibility import cells


def flags():
    """By command: each option under each of its names, and each argument under its position."""
    with mock.patch.object(TyperGroup, "main", autospec=True) as run:
        main([])
    return dict(_commands(run.call_args.args[0], "charkit"))


def _commands(command, name):
    described = {}
    for n, argument in enumerate(one for one in command.params if one.param_type_name == "argument"):
        described[f"argument {n + 1}"] = _flag(argument)
    for option in (one for one in command.params if one.param_type_name == "option"):
        described |= dict.fromkeys([*option.opts, *option.secondary_opts], _flag(option))
    yield name, described
    if isinstance(command, TyperGroup):
        context = command.context_class(command)
        for word in command.list_commands(context):
            yield from _commands(command.get_command(context, word), f"{name} {word}")


def _flag(one):
    takes = (
        "switch" if getattr(one, "is_flag", False) else "values" if one.multiple or one.nargs < 0 else "value"
    )
    default = os.fspath(one.default) if isinstance(one.default, os.PathLike) else one.default
    return f"{takes}, " + ("required" if one.required else f"default {default!r}")


def signatures():
    named = {name: getattr(charkit, name) for name in charkit.__all__}
    return {
        name: signature(one) if callable(one) and not _is_exception(one) else {}
        for name, one in named.items()
    }


def _is_exception(one):
    return isinstance(one, type) and issubclass(one, Exception)


def signature(function):
    described = {}
    for n, one in enumerate(inspect.signature(function).parameters.values()):
        default = "required" if one.default is one.empty else f"default {one.default!r}"
        if one.kind in (one.VAR_KEYWORD, one.VAR_POSITIONAL):
            described["**" if one.kind is one.VAR_KEYWORD else "*"] = "any number"
        elif not one.name.startswith("_"):
            place = "keyword" if one.kind is one.KEYWORD_ONLY else f"{one.kind.description} {n + 1}"
            described[one.name] = f"{place}, {default}"
    return described


def breaks(old, new):
    """How the parameters of a command or a function would fail a caller who was written for `old`."""
    changed = [
        f"{name}: was {was}; is {new.get(name, 'gone')}" for name, was in old.items() if new.get(name) != was
    ]
    return changed + [f"{name}: is new, and required" for name in new.keys() - old if "required" in new[name]]


def objects(params, folder):
    """One of each public class, and the result of each public function that gives another kind of object."""
    log, pulses, spectrum = cells.drive_of("constant"), cells.measure(cells.pulses(1)), cells.spectrum(0.5)
    space, constant = charkit.StateSpace(params), {"rc_pairs": 1, "soc_points": 1, "soc0": 0.95}
    (folder / "log.csv").write_text("time_s,current_a,voltage_v\n0,0,4\n1,-1,3.9\n2,0,4\n")
    return {
        "Estimator": charkit.Estimator(params),
        "Estimator.step": charkit.Estimator(params, "dekf").step(0.0, -1.0, 3.9),
        "Log": charkit.read_log(folder / "log.csv"),
        "OcvCurve": params.ocv,
        "ParameterSet": params,
        "ParameterSet.at": params.at(),
        "ParameterSet.ocv_polynomial": params.ocv_polynomial(3),
        "Sensors": charkit.Sensors(),
        "Spectrum": spectrum,
        "StateSpace": space,
        "StateSpace.at": space.at(space.x0, 1.0, -1.0),
        "Table": params.tables["ocv_v"],
        "Tuning": charkit.Tuning(),
        "Vehicle": charkit.Vehicle(),
        "check_spectrum": charkit.check_spectrum(spectrum),
        "drive": charkit.drive(params, ([0, 60], [10, 10]), soc0=0.7, vehicle=charkit.Vehicle(battery_kwh=1)),
        "estimate": charkit.estimate(params, log, "dekf"),
        "export_set": charkit.export_set(params, folder / "set.json", "pybamm"),
        "fit": charkit.fit([pulses], cells.CAPACITY_AH, soc0=0.95, rc_pairs=3),  # too many, so it has flags
        "fit_circuit": charkit.fit_circuit(spectrum),
        "fit_history": charkit.fit_history([pulses], capacity_ah=[cells.CAPACITY_AH], **constant),
        "fit_pulses": charkit.fit_pulses(pulses),
        "fit_spectra": charkit.fit_spectra([spectrum], cells.CIRCUIT),
        "relaxation_times": charkit.relaxation_times(spectrum),
        "simulate": charkit.simulate(params, log, 0.8),
        "tune": charkit.tune(params, log, "ekf", 0.8),
        "validate": charkit.validate(params, log, ["dekf"], 0.8, trials=2),
    }


def attributes(value, like=None, outermost=True):
    """What can be read from a value, all the way down; if `like` is given, only what that names.

    The class of a result is private, so a result is known by the way to it and not by its class's name.
    """
    kind, like = type(value), like if isinstance(like, dict) else {}
    if kind.__name__ in charkit.__all__ and not outermost:
        return kind.__name__
    if kind.__module__.startswith("charkit."):
        names = like or [name for name in dir(value) if name[0] != "_" and not hasattr(tuple, name)]
        found = (name for name in names if hasattr(value, name))
        return {name: attributes(getattr(value, name), like.get(name), False) for name in found}
    if isinstance(value, Mapping | list | tuple):
        key, items = ("{}", value.values()) if isinstance(value, Mapping) else ("[]", value)
        first = next(iter(items), None)
        return {
            key: attributes(first, like.get(key), False) if type(first).__module__ != "builtins" else None
        }
    if callable(value):
        return {"()": signature(value)}
    kinds = {"bool": bool | np.bool_, "int": Integral, "float": Real, "str": str, "array": np.ndarray}
    return (
        None if value is None else next((name for name, of in kinds.items() if isinstance(value, of)), None)
    )


def lost(old, new, place):
    """What `attributes` gave then and does not give now."""
    if not isinstance(old, dict) or not isinstance(new, dict):
        return [] if old in (None, new) else [f"{place}: was {old!r:.60}, is {new!r:.60}"]
    found = []
    for name, was in old.items():
        if name not in new:
            found.append(f"{place}.{name}: is gone")
        elif name == "()":
            found += [f"{place}(): {one}" for one in breaks(was, new[name])]
        else:
            found += lost(was, new[name], f"{place}.{name}")
    return found
