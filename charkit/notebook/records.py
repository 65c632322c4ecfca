"""Results as the plain columns and rows that frames, summaries and plots are made of."""

from typing import TYPE_CHECKING, Any

import numpy as np

from charkit.report.content import ageing, circuit_tables
from charkit.report.text import Row

if TYPE_CHECKING:
    from charkit.eis.fit.result import CircuitFit
    from charkit.fitting.history import History


def arrays(value: object) -> dict[str, Any]:
    """The public arrays of a value, after those of the log that it holds."""
    own = {name: x for name, x in vars(value).items() if isinstance(x, np.ndarray) and name[0] != "_"}
    return arrays(value.log) | own if hasattr(value, "log") else own


def sigma_name(name: str) -> str:
    """soc_sigma and capacity_sigma_ah: the unit stays last."""
    symbol, separator, unit = name.partition("_")
    return f"{symbol}_sigma{separator}{unit}"


def circuit_row(fit: "CircuitFit") -> Row:
    from charkit.store.circuits import fit_row

    spectrum, check = fit.spectrum, circuit_tables.check_row(fit.check)
    about = {"name": spectrum.name, "cell": spectrum.cell, "kramers_kronig": check}
    return about | spectrum._conditions() | dict(fit_row(fit))


def checkups(history: "History") -> list[ageing.CheckupValues]:
    """Each is numbered by its index among those that were given, as in `History.failed`."""
    indices = [n for n in range(len(history.sets) + len(history.failed)) if n not in history.failed]
    sets = [(n, str(n), params) for n, params in zip(indices, history.sets, strict=True)]
    aged = ageing.read_all(sets, history.sets[0].capacity_ah / (history.sets[0].soh or 1.0))
    return [one._replace(number=one.set_id) for one in aged]
