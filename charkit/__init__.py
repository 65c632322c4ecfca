"""charkit takes a lithium-ion cell from the test bench to a validated estimator.

The names in `__all__` are the public interface; the subpackages are not. Each name is imported on
first use, so that the command line starts without loading any numerics.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from charkit._version import __version__
from charkit.errors import InputError, InputWarning

if TYPE_CHECKING:
    from charkit.eis.fitter import fit_circuit, fit_spectra
    from charkit.eis.kramers_kronig import check_spectrum
    from charkit.eis.reduction import reduce_spectra
    from charkit.eis.relaxation import relaxation_times
    from charkit.estimators.estimation import Estimator, estimate
    from charkit.estimators.matrices import StateSpace
    from charkit.estimators.search import tune
    from charkit.estimators.tuning import Tuning
    from charkit.estimators.validation import validate
    from charkit.export.exporter import export_set
    from charkit.export.reading import read_sets
    from charkit.fitting.fitter import fit
    from charkit.fitting.history import fit_history
    from charkit.fitting.pulses import fit_pulses
    from charkit.formats.eis.reading import read_spectra
    from charkit.formats.ocv import read_ocv
    from charkit.formats.reading import read_log, read_logs
    from charkit.model.combining import over_soh, pool
    from charkit.model.log import Log
    from charkit.model.ocv import OcvCurve
    from charkit.model.parameters import ParameterSet
    from charkit.model.records import Sensors
    from charkit.model.simulation import simulate
    from charkit.model.spectrum import Spectrum
    from charkit.model.table import Table
    from charkit.store.access import load_set, load_spectra, load_tuning, save_set, save_tuning
    from charkit.virtual.loop import drive
    from charkit.virtual.vehicle import Vehicle

__all__ = [
    "Estimator",
    "InputError",
    "InputWarning",
    "Log",
    "OcvCurve",
    "ParameterSet",
    "Sensors",
    "Spectrum",
    "StateSpace",
    "Table",
    "Tuning",
    "Vehicle",
    "__version__",
    "check_spectrum",
    "drive",
    "estimate",
    "export_set",
    "fit",
    "fit_circuit",
    "fit_history",
    "fit_pulses",
    "fit_spectra",
    "load_set",
    "load_spectra",
    "load_tuning",
    "over_soh",
    "pool",
    "read_log",
    "read_logs",
    "read_ocv",
    "read_sets",
    "read_spectra",
    "reduce_spectra",
    "relaxation_times",
    "save_set",
    "save_tuning",
    "simulate",
    "tune",
    "validate",
]

_HOMES = {
    "Estimator": "estimators.estimation",
    "Log": "model.log",
    "OcvCurve": "model.ocv",
    "ParameterSet": "model.parameters",
    "Sensors": "model.records",
    "Spectrum": "model.spectrum",
    "StateSpace": "estimators.matrices",
    "Table": "model.table",
    "Tuning": "estimators.tuning",
    "Vehicle": "virtual.vehicle",
    "check_spectrum": "eis.kramers_kronig",
    "drive": "virtual.loop",
    "estimate": "estimators.estimation",
    "export_set": "export.exporter",
    "fit": "fitting.fitter",
    "fit_circuit": "eis.fitter",
    "fit_history": "fitting.history",
    "fit_pulses": "fitting.pulses",
    "fit_spectra": "eis.fitter",
    "load_set": "store.access",
    "load_spectra": "store.access",
    "load_tuning": "store.access",
    "over_soh": "model.combining",
    "pool": "model.combining",
    "read_log": "formats.reading",
    "read_logs": "formats.reading",
    "read_ocv": "formats.ocv",
    "read_sets": "export.reading",
    "read_spectra": "formats.eis.reading",
    "reduce_spectra": "eis.reduction",
    "relaxation_times": "eis.relaxation",
    "save_set": "store.access",
    "save_tuning": "store.access",
    "simulate": "model.simulation",
    "tune": "estimators.search",
    "validate": "estimators.validation",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'charkit' has no attribute {name!r}")
    return getattr(import_module(f"charkit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
