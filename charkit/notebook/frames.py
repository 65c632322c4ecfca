"""Each value and result as a new DataFrame."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, fields
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.spectrum import Spectrum
from charkit.model.data.table import AXES, Table, Value
from charkit.notebook.records import arrays, checkups, sigma_name
from charkit.report.content.ageing import SOC


def _numbers(record: object) -> dict[str, Any]:
    """Its public attributes that are single numbers, with NaN for None."""
    public = {name: np.nan if x is None else x for name, x in vars(record).items() if name[0] != "_"}
    return {name: x for name, x in public.items() if isinstance(x, int | float)}


def _with_sigmas(values: Mapping[str, Value], name_of: Callable[[str], str] = sigma_name) -> dict[str, float]:
    pairs = (((name, one.value), (name_of(name), one.sigma)) for name, one in values.items())
    return dict(chain.from_iterable(pairs))


def _state(spectrum: Spectrum) -> dict[str, float]:
    return {key: x for key, x in spectrum._conditions().items() if x is not None}


def of_spectrum(spectrum: Spectrum) -> pd.DataFrame:
    f, z = spectrum.frequency_hz, spectrum.impedance_ohm
    return pd.DataFrame({"frequency_hz": f, "z_real_ohm": z.real, "z_imag_ohm": z.imag, **_state(spectrum)})


def of_table(table: Table) -> pd.DataFrame:
    grid = dict(zip(table.axes, np.meshgrid(*table.axes.values(), indexing="ij"), strict=True))
    columns = grid | {"value": table.value, "sigma": table.sigma, "spread": table.spread}
    return pd.DataFrame({name: np.ravel(values) for name, values in columns.items()})


def of_parameter_set(params: ParameterSet) -> pd.DataFrame:
    from charkit.export.content import unit_of

    parts = [of_table(one).assign(parameter=name, unit=unit_of(name)) for name, one in params.tables.items()]
    return pd.concat(parts, ignore_index=True).reindex(columns=["parameter", "unit", *AXES, *Value._fields])


def of_ocv_polynomial(polynomial: Any) -> pd.DataFrame:
    frame = pd.DataFrame({"coefficient_v": polynomial.coefficients, "sigma_v": polynomial.sigma})
    return frame.assign(power=frame.index[::-1])[["power", *frame]]


def of_score(score: Any) -> pd.DataFrame:
    return pd.DataFrame([_numbers(score) | {"trials": len(score.trials)}])


def of_validation(result: Any) -> pd.DataFrame:
    model = {name: getattr(result, name) for name in ("voltage_rmse_v", "voltage_max_error_v", "fitted")}
    rows = ({"method": name, **_numbers(x), "trials": len(x.trials)} for name, x in result.scores.items())
    return pd.DataFrame(rows).assign(**model)


def of_tuned(tuned: Any) -> pd.DataFrame:
    return pd.DataFrame([_numbers(tuned) | {k: x for k, x in asdict(tuned.tuning).items() if x is not None}])


def _flags(fit: Any) -> dict[str, str]:
    return {"flags": "; ".join(f"{flag.parameter} {flag.cause}" for flag in fit.flags)}


def of_pulse_fits(found: Any) -> pd.DataFrame:
    values = (_with_sigmas({"ocv_v": fit.ocv_v, **fit.parameters}) for fit in found.pulses)
    return pd.DataFrame(_numbers(fit) | x | _flags(fit) for fit, x in zip(found.pulses, values, strict=True))


def of_history(history: Any) -> pd.DataFrame:
    return pd.DataFrame(
        {"checkup": one.number, "soh": one.soh, "soc": SOC, **one.at, **_with_sigmas(one.values)}
        | {"rmse_v": one.rmse_v}
        for one in checkups(history)
    )


def _circuit_values(fit: Any) -> dict[str, Value]:
    return {**fit.parameters, **{f"tau_{name}": one for name, one in fit.time_constants.items()}}


def of_circuit_fit(fit: Any) -> pd.DataFrame:
    flags = {flag.parameter: flag.cause for flag in fit.flags}
    rows = [
        (name, fit.units.get(name, "s"), one.value, one.sigma, flags.get(name, ""))
        for name, one in _circuit_values(fit).items()
    ]
    return pd.DataFrame(rows, columns=["parameter", "unit", "value", "sigma", "flag"])


def of_batch(batch: Any) -> pd.DataFrame:
    """The columns have impedance.py's names, which hold no unit, so the units are in `attrs`."""
    frame = pd.DataFrame(
        {"name": fit.spectrum.name, "cell": fit.spectrum.cell, **_state(fit.spectrum), "circuit": fit.circuit}
        | _numbers(fit)
        | _with_sigmas(_circuit_values(fit), "{}_sigma".format)
        | _flags(fit)
        for fit in batch.fits
    ).dropna(axis="columns", how="all")
    frame.attrs["units"] = {
        key: fit.units.get(key, "s") for fit in batch.fits for key in _circuit_values(fit)
    }
    return frame


def of_check(check: Any) -> pd.DataFrame:
    parts = {"residual_real": check.residual.real, "residual_imag": check.residual.imag}
    return pd.DataFrame({"frequency_hz": check.frequency_hz, **parts, "bad": check.bad})


def of_export(export: Any) -> pd.DataFrame:
    from charkit.export.content import Dropped

    return pd.DataFrame(map(asdict, export.dropped), columns=[field.name for field in fields(Dropped)])


def of_simulation(value: object) -> pd.DataFrame:
    return pd.DataFrame(arrays(value))


def of_log(log: Any) -> pd.DataFrame:
    """By its digest, `read_log` knows a frame that is unchanged, and needs no repair."""
    frame = of_simulation(log)
    frame.attrs["log_digest"] = log._digest
    return frame


of_estimate = of_drive = of_ocv_curve = of_relaxation = of_simulation
