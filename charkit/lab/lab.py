"""`Lab`: one database, and the jobs that work on it. Each job is written in the module that it names."""

import os
from copy import copy
from importlib import import_module
from typing import TYPE_CHECKING, Any

from charkit.lab.arguments import checking
from charkit.lab.events import Events, Listener

if TYPE_CHECKING:
    from charkit.bench.safety.signals import Stop
    from charkit.lab import add, database, export, fit, history, pool, records, report
    from charkit.lab.batch import job as batch_job
    from charkit.lab.bench import check as bench_check
    from charkit.lab.bench import job as bench_job
    from charkit.lab.eis import fit as eis_fit
    from charkit.lab.eis import reduce as eis_reduce
    from charkit.lab.estimators import tune, validate


class _Job:
    """A method that is imported on first use, so that listing cells loads no fitter and no driver."""

    def __init__(self, module: str) -> None:
        self._module = f"charkit.lab.{module}"

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, lab: object, owner: type) -> Any:
        return checking(getattr(import_module(self._module), self._name)).__get__(lab, owner)


class Lab:
    """A database, with all the jobs that store something in it or read something from it.

    A `Lab` holds no connection, so it needs no closing, and threads may share it. It prints nothing.

    Parameters
    ----------
    db : str or path, optional
        A SQLite file or a postgresql:// URL. The default is CHARKIT_DB, else charkit.db. The first job
        that stores something makes the file.
    on_event : callable, optional
        Called with each `Progress`, `Note`, `Stored`, `RunStatus` and `Alarm` of every job. A job's own
        `on_event` takes its place. Without either, notes and alarms are issued as `InputWarning`.
    live : bool
        Send all progress, and a run's status four times a second, for a display that redraws itself.

    Examples
    --------
    >>> lab = charkit.Lab("lab.db")  # doctest: +SKIP
    >>> lab.run("survey", bench="virtual", cell="A1", on_event=print)  # doctest: +SKIP
    >>> params = lab.fit("A1")  # doctest: +SKIP
    >>> lab.validate("A1").to_frame()  # doctest: +SKIP
    """

    @checking
    def __init__(
        self,
        db: str | os.PathLike[str] | None = None,
        *,
        on_event: Listener | None = None,
        live: bool = False,
    ) -> None:
        self.db = db
        self._events = Events(on_event, live)
        self._stops: dict[object, tuple[str, Stop]] = {}  # the cell and the switch of each running procedure

    @property
    def name(self) -> str:
        """The database's path, or its URL without the password."""
        from charkit.store.database.location import name_of

        return name_of(self.db)

    def __repr__(self) -> str:
        return f"Lab({self.name!r})"

    def _for_job(self, on_event: Listener | None) -> "Lab":
        """The same lab, with the events of one job."""
        lab = copy(self)
        lab._events = Events(self._events.listener if on_event is None else on_event, self._events.live)
        return lab

    if TYPE_CHECKING:
        run, resume, stop, check = bench_job.run, bench_job.resume, bench_job.stop, bench_check.check
        add, fit, history, pool, batch = add.add, fit.fit, history.history, pool.pool, batch_job.batch
        fit_spectra, reduce_spectra = eis_fit.fit_spectra, eis_reduce.reduce_spectra
        validate, tune, report, export = validate.validate, tune.tune, report.report, export.export
        cells, runs, sets, spectra = records.cells, records.runs, records.sets, records.spectra
        validations, tunings = records.validations, records.tunings
        log, params, spectrum = records.log, records.params, records.spectrum
        backup, copy, upgrade = database.backup, database.copy, database.upgrade
    else:
        run, resume, stop, check = map(_Job, ("bench.job", "bench.job", "bench.job", "bench.check"))
        add, fit, history, pool, batch = map(_Job, ("add", "fit", "history", "pool", "batch.job"))
        fit_spectra, reduce_spectra = _Job("eis.fit"), _Job("eis.reduce")
        validate, tune = _Job("estimators.validate"), _Job("estimators.tune")
        report, export = _Job("report"), _Job("export")
        cells, runs, sets, spectra, validations, tunings = (_Job("records") for _ in range(6))
        log, params, spectrum = (_Job("records") for _ in range(3))
        backup, copy, upgrade = (_Job("database") for _ in range(3))
