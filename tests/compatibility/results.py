"""What the simulator, the fitters and the filters make of the synthetic cells, as plain values."""

from functools import partial

import numpy as np

import charkit
from tests.compatibility import cells

SETS = (*cells.CELLS, "ageing")
VARIANTS = [*cells.METHODS, *(f"{method}:textbook" for method in cells.METHODS[1:])]
_SAVED_AT = 400  # the row of the drive


def _thinned(values, count):
    """A filter carries each row into the next, so a few rows show a change in any."""
    values = np.ravel(values)
    return values[np.linspace(0, len(values) - 1, min(count, len(values))).astype(int)].tolist()


def _picked(result, names, count=6):
    values = {name: getattr(result, name) for name in names.split()}
    return {name: _thinned(value, count) for name, value in values.items() if value is not None}


def simulations(params, cell):
    log = cells.drive_of(cell)
    runs = {
        "from 0.8": charkit.simulate(params, log, 0.8),
        "past empty": charkit.simulate(params, log, 0.2, branch0=1),
    }
    points = (0.33, None, 0.0), (0.77, 11.0, -3.0), (0.02, 40.0, 9.0)
    return {name: _picked(run, "voltage_v soc clamped", 25) for name, run in runs.items()} | {
        "ocv": [*params.ocv([0.1, 0.55]), params.ocv.soc_at(3.8)],
        "at": [{name: list(one) for name, one in params.at(z, t, current_a=i).items()} for z, t, i in points],
    }


def _estimator(params, variant):
    method, _, textbook = variant.partition(":")
    return charkit.Estimator(params, method, 0.65, tuning=charkit.Tuning(textbook=bool(textbook)))


def _track(result):
    return _picked(result, "soc soc_sigma voltage_v capacity_ah capacity_sigma_ah r0_ohm", 5)


def tracks(params, cell):
    log = cells.drive_of(cell)
    found = {variant: _track(_estimator(params, variant).run(log)) for variant in VARIANTS}
    found["no guess"] = _track(charkit.estimate(params, log))
    (twice := _estimator(params, "dekf")).run(log)
    twice.interrupt()
    found["interrupted"] = _track(twice.run(log))
    space = charkit.StateSpace(params, 0.7, current0_a=-1.0)
    step = space.at(space.x0 + 0.01, 2.0, -3.0, 12.0, last_current_a=-1.0)
    found["StateSpace"] = {"states": list(space.states)} | _picked(space, "x0 P0", 100)
    found["StateSpace.at"] = _picked(step, "F B Q x voltage_v H R", 100)
    scores = charkit.validate(params, log, ["dekf"], 0.8, trials=2).scores["dekf"]
    return found | {"validate": _picked(scores, "soc_rmse soc_rmse_sigma capacity_error_ah")}


def saved_state(params, cell, variant):
    (estimator := _estimator(params, variant)).run(cells.drive_of(cell)[:_SAVED_AT])
    return estimator.state()


def run_on(params, cell, state):
    return _track(charkit.Estimator.restore(params, state).run(cells.drive_of(cell)[_SAVED_AT:]))


def _of_set(params):
    tables = {
        name: {"axes": {axis: _thinned(points, 8) for axis, points in table.axes.items()}}
        | {"shape": list(table.value.shape)}
        | _picked(table, "value sigma spread", 12)
        for name, table in params.tables.items()
    }
    return {
        "names": list(tables),
        "tables": tables,
        "model_error": _picked(params.model_error, "rest_v relative"),
        "runs": [_picked(run, "soc0 rmse_v") for run in params.provenance.runs],
        "flagged": [flag.parameter for flag in params.provenance.flags],
    }


def _values(parameters):
    return {name: {"value": one.value, "sigma": one.sigma} for name, one in parameters.items()}


def _pulses(**options):
    fits = charkit.fit_pulses(cells.measure(cells.pulses(1)), **options).pulses
    return [_values(pulse.parameters) | {"rmse_v": pulse.rmse_v} for pulse in fits]


def _constrained():
    given = {"fixed": {"r0_ohm": 0.03}, "bounds": {"tau2_s": (50, 100)}, "start": {"tau1_s": 5}}
    return _of_set(charkit.fit([cells.measure(cells.pulses(4))], None, cells.ocv(), None, 2, 1, **given))


def _circuit(circuit):
    fit = charkit.fit_circuit(cells.spectrum(0.5), circuit)
    return {"circuit": fit.circuit, "parameters": _values(fit.parameters)} | _picked(fit, "residual aic")


def _spectrum():
    check, times = charkit.check_spectrum(cells.spectrum(0.5)), charkit.relaxation_times(cells.spectrum(0.5))
    return _picked(check, "passed noise") | _picked(times, "gamma_ohm series_ohm", 20)


def _reduction():
    spectra = [cells.spectrum(soc) for soc in (0.9, 0.6, 0.3)]
    return _of_set(*charkit.reduce_spectra(spectra, cells.ocv(), cells.CAPACITY_AH))


def _search(optimizer):
    params = charkit.fit(
        [cells.measure(cells.pulses(2))], cells.CAPACITY_AH, cells.ocv(), 0.95, 2, 1, optimizer
    )
    return {name: one.value for name, one in params.at(0.85).items()}


FITS = {cell: lambda cell=cell: _of_set(cells.fit(cell)) for cell in cells.CELLS} | {
    "constrained": _constrained,
    "pulses": _pulses,
    "relaxations": partial(_pulses, relaxation=True),
    "given circuit": partial(_circuit, cells.CIRCUIT),
    "chosen circuit": partial(_circuit, None),
    "spectrum": _spectrum,
    "reduction": _reduction,
}
SEARCHES = {optimizer: partial(_search, optimizer) for optimizer in ("nelder-mead", "sa-pso")}
