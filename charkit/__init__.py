"""charkit takes a lithium-ion cell from the test bench to a validated estimator.

The names in `__all__` are the public interface; the subpackages are not. Each name is imported on
first use, so that the command line starts without loading any numerics.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from charkit._version import __version__
from charkit.errors import InputError, InputWarning

if TYPE_CHECKING:
    from charkit.eis.drt import relaxation_times
    from charkit.eis.fit.spectra import fit_circuit, fit_spectra
    from charkit.eis.kramers_kronig import check_spectrum
    from charkit.eis.reduction.reduce import reduce_spectra
    from charkit.estimators.estimator import Estimator, estimate
    from charkit.estimators.state_space import StateSpace
    from charkit.estimators.tuning import Tuning
    from charkit.estimators.validation.tune import tune
    from charkit.estimators.validation.validate import validate
    from charkit.export.exporter import export_set
    from charkit.export.json.read import read_sets
    from charkit.fitting.fit import fit
    from charkit.fitting.history import fit_history
    from charkit.fitting.pulses import fit_pulses
    from charkit.formats.logs.read import read_log, read_logs
    from charkit.formats.ocv import read_ocv
    from charkit.formats.spectra.read import read_spectra
    from charkit.lab.bench.job import RunError
    from charkit.lab.events import Alarm, Note, Progress, RunStatus, Stored
    from charkit.lab.lab import Lab
    from charkit.model.data.log import Log
    from charkit.model.data.ocv import OcvCurve
    from charkit.model.data.parameter_set import ParameterSet
    from charkit.model.data.provenance import Sensors
    from charkit.model.data.spectrum import Spectrum
    from charkit.model.data.table import Table
    from charkit.model.derived.combine import over_soh, pool
    from charkit.model.simulate import simulate
    from charkit.store.access import load_set, load_spectra, load_tuning, save_set, save_tuning
    from charkit.virtual.drive_cycle.drive import drive
    from charkit.virtual.drive_cycle.vehicle import Vehicle

# fmt: off
__all__ = [
    "Alarm", "Estimator", "InputError", "InputWarning", "Lab", "Log", "Note", "OcvCurve", "ParameterSet",
    "Progress", "RunError", "RunStatus", "Sensors", "Spectrum", "StateSpace", "Stored", "Table", "Tuning",
    "Vehicle", "__version__", "check_spectrum", "drive", "estimate", "export_set", "fit", "fit_circuit",
    "fit_history", "fit_pulses", "fit_spectra", "load_set", "load_spectra", "load_tuning", "over_soh", "pool",
    "read_log", "read_logs", "read_ocv", "read_sets", "read_spectra", "reduce_spectra", "relaxation_times",
    "save_set", "save_tuning", "simulate", "tune", "validate",
]
# fmt: on

_HOMES = {
    **dict.fromkeys(("Alarm", "Note", "Progress", "RunStatus", "Stored"), "lab.events"),
    "Estimator": "estimators.estimator",
    "Lab": "lab.lab",
    "Log": "model.data.log",
    "OcvCurve": "model.data.ocv",
    "ParameterSet": "model.data.parameter_set",
    "RunError": "lab.bench.job",
    "Sensors": "model.data.provenance",
    "Spectrum": "model.data.spectrum",
    "StateSpace": "estimators.state_space",
    "Table": "model.data.table",
    "Tuning": "estimators.tuning",
    "Vehicle": "virtual.drive_cycle.vehicle",
    "check_spectrum": "eis.kramers_kronig",
    "drive": "virtual.drive_cycle.drive",
    "estimate": "estimators.estimator",
    "export_set": "export.exporter",
    "fit": "fitting.fit",
    "fit_circuit": "eis.fit.spectra",
    "fit_history": "fitting.history",
    "fit_pulses": "fitting.pulses",
    "fit_spectra": "eis.fit.spectra",
    "load_set": "store.access",
    "load_spectra": "store.access",
    "load_tuning": "store.access",
    "over_soh": "model.derived.combine",
    "pool": "model.derived.combine",
    "read_log": "formats.logs.read",
    "read_logs": "formats.logs.read",
    "read_ocv": "formats.ocv",
    "read_sets": "export.json.read",
    "read_spectra": "formats.spectra.read",
    "reduce_spectra": "eis.reduction.reduce",
    "relaxation_times": "eis.drt",
    "save_set": "store.access",
    "save_tuning": "store.access",
    "simulate": "model.simulate",
    "tune": "estimators.validation.tune",
    "validate": "estimators.validation.validate",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'charkit' has no attribute {name!r}")
    return getattr(import_module(f"charkit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
