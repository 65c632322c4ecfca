"""Compiling on a spare core, while a command is busy with something else."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from charkit import _compile_notice
from charkit.batch.workers import worker_pool


@contextmanager
def compiling_ahead(methods: Sequence[str]) -> Iterator[Callable[[], None]]:
    """Gives a function that waits until the fitters, these filters and their matrices are in numba's cache.

    If that fails, they are compiled when they are needed.
    """
    with worker_pool(None, None, lambda notes: None) as workers:
        jobs = [workers.submit(_use_each, methods)] if workers.size > 1 else []
        yield lambda: workers.wait(jobs) if jobs else None


def _use_each(methods: Sequence[str]) -> None:
    from charkit.eis.fit.spectra import fit_spectra
    from charkit.estimators.state_space import StateSpace
    from charkit.estimators.validation.validate import validate
    from charkit.fitting.fit import fit
    from charkit.model.data.log import Log
    from charkit.model.data.spectrum import Spectrum
    from charkit.virtual.cell import VirtualCell

    _compile_notice.keep_quiet()
    cell = VirtualCell(soc=0.9)
    current_a = np.tile(np.repeat([0.0, -3.0, 0.0, 1.5], 30), 5)
    log = Log(5.0 * np.arange(len(current_a)), current_a, [cell.step(amps, 5.0) for amps in current_a])
    params = fit([log], cell.capacity_ah, soc0=0.9, rc_pairs=2)
    validate(params, log, methods, 0.9)
    model = StateSpace(params)
    model.at(model.x0, 1.0, 0.0)
    frequency_hz = np.geomspace(1e3, 0.01, 20)
    fit_spectra([Spectrum(frequency_hz, [cell.impedance(f) for f in frequency_hz])])
