"""What a worker does. A task reads files and computes; it never touches the database."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from numpy.linalg import LinAlgError

from charkit.batch.sources import Source
from charkit.errors import InputError
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.model.data.spectrum import Spectrum

if TYPE_CHECKING:
    from charkit.estimators.validation.validate import Validation


@dataclass
class Outcome:
    """Sources go by their position. With a `cause`, the task as a whole has failed."""

    cause: str | None = None
    failed: list[tuple[int, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    logs: list[Log] = field(default_factory=list)
    params: ParameterSet | None = None
    with_spectra: list[int] = field(default_factory=list)
    validations: "list[Validation]" = field(default_factory=list)
    circuits: list[tuple[Spectrum, dict[str, Any]]] = field(default_factory=list)

    def by_hash(self, sources: Sequence[Source]) -> dict[str, Any]:
        """What a later batch has to know of the sources without reading them."""
        return {
            "failed": [(sources[n].sha256, cause) for n, cause in self.failed],
            "spectra": [sources[n].sha256 for n in self.with_spectra],
        }


def fit_checkup(
    sources: Sequence[Source], settings: Mapping[str, Any], pairs: int | None, pilot: bool
) -> Outcome:
    """A pilot is first left to choose its RC pairs, whether or not the batch has chosen since.

    So a batch that was interrupted gives the same sets as one that was not.
    """
    done = Outcome()
    logs: dict[Log, int] = {}  # with the position of each one's source
    for n, source in enumerate(sources):
        try:
            found, notes = source.logs()
        except InputError as error:
            if _holds_spectra(source):
                done.with_spectra.append(n)
            else:
                done.failed.append((n, source.cause_of(error)))
            continue
        logs |= dict.fromkeys(found, n)
        done.notes += notes
    _tell_apart(logs, sources)
    counts: list[int | None] = [None] if pilot else []
    counts += [] if pairs is None else [pairs]
    for count in counts if logs else ():
        _fit_usable(logs, sources, {**settings, "rc_pairs": count}, done)
        if done.params and done.params.rc_pairs == pairs:
            break
    done.logs = list(logs)
    return done


def _tell_apart(logs: Mapping[Log, int], sources: Sequence[Source]) -> None:
    """The hppc.csv of 25 °C from that of 0 °C, in messages and in the database."""
    names = Counter(log.name for log in logs)
    for log, n in logs.items():
        if log.source and names[log.name] > 1:
            log.source = replace(log.source, name=f"{sources[n].entry.path.parent.name}/{log.name}")


def _fit_usable(
    logs: dict[Log, int], sources: Sequence[Source], settings: Mapping[str, Any], done: Outcome
) -> None:
    """A log that the fitter refuses by name has failed, and the others are fitted without it."""
    from charkit.fitting.fit import fit

    while True:
        try:
            entries = [sources[n].entry for n in logs.values()]
            each: dict[str, Any] = {
                "roles": [x.used_for for x in entries],
                "weights": [x.weight for x in entries],
            }
            each = {key: values for key, values in each.items() if any(values)}
            done.params, done.cause = (
                fit(list(logs), soc0=[x.soc0 for x in entries], **each, **settings),
                None,
            )
            return
        except (InputError, LinAlgError) as error:
            done.params, done.cause = None, str(error)
            blamed = [log for log in logs if isinstance(error, InputError) and log.name == error.source]
            if len(blamed) != 1 or len(logs) == 1:
                return
            n = logs.pop(blamed[0])
            done.failed.append((n, sources[n].cause_of(error)))


def validate_file(sources: Sequence[Source], params: ParameterSet, settings: Mapping[str, Any]) -> Outcome:
    from charkit.estimators.validation.validate import validate

    (source,) = sources
    try:
        logs, notes = source.logs()
    except InputError as error:
        return Outcome(source.cause_of(error))
    done = Outcome(notes=notes)
    for log in logs:
        try:
            done.validations.append(validate(params, log, soc0=source.entry.soc0, **settings))
            done.logs.append(log)
        except InputError as error:
            done.failed.append((0, source.cause_of(error)))
    return done if done.logs else Outcome(done.failed[0][1])


def fit_circuits(
    sources: Sequence[Source], params: ParameterSet | None, settings: Mapping[str, Any]
) -> Outcome:
    """The check-up's set, if it has one, tells the spectra their SOC and SOH."""
    from charkit.eis.fit.spectra import fit_spectra
    from charkit.eis.reduction.soc_alignment import place
    from charkit.model.data.notes import summarised
    from charkit.store.circuits import fit_row

    done, spectra = Outcome(), []
    capacity_ah, ocv, set_soh = (params.capacity_ah, params.ocv, params.soh) if params else (None, None, None)
    try:
        for source in sources:
            found, notes = source.spectra()
            spectra += found
            done.notes += notes
        soc0 = next((one.entry.soc0 for one in sources if one.entry.soc0 is not None), None)
        spectra, assumed = place(spectra, capacity_ah, soc0, ocv)
        batch = fit_spectra(spectra, **settings)
    except InputError as error:
        return Outcome(sources[0].cause_of(error) if len(sources) == 1 else str(error))
    for fit in batch.fits:
        soh = fit.spectrum.soh or set_soh
        done.circuits.append((fit.spectrum.at(soh=soh), fit_row(fit) | {"soh": soh}))
    done.notes += [*assumed, *(f"no fit of {cause}" for cause in batch.skipped)]
    done.notes += summarised((fit.spectrum.name, fit.notes) for fit in batch.fits)
    return done


def _holds_spectra(source: Source) -> bool:
    try:
        return bool(source.spectra()[0])
    except InputError:
        return False
