"""The work behind `eis reduce`: compute first, then store and report in one transaction."""

from collections.abc import Sequence
from pathlib import Path

from charkit.cli.jobs import odd_soh, write_page
from charkit.cli.output import staged
from charkit.cli.spectra import Entry, Known, Taken, known_of
from charkit.eis.fit.problem import Settings
from charkit.eis.fit.spectra import Progress
from charkit.eis.reduction.reduce import Reduced, reduce_each
from charkit.errors import InputError
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.parameter_set import ParameterSet
from charkit.store import sets
from charkit.store.cells import Row, ensure_cell
from charkit.store.database.transactions import Location, transaction
from charkit.store.spectra import link_to_set


def reduce_and_store(
    taken: Taken,
    ocv: OcvCurve | None,
    capacity_ah: float | None,
    rated_ah: float | None,
    rc_pairs: int,
    soc0: float | None,
    settings: Settings,
    db: Location,
    report: Path | None,
    advance: Progress,
) -> tuple[list[tuple[Row, ParameterSet]], list[str]]:
    """The stored sets, and the warnings. Of a table's cells, one that gives no set stops no other."""
    groups, reduced, failures = taken.by_cell(), {}, []
    for n, (cell, entries) in enumerate(groups.items()):
        assert cell
        advance(f"reducing the spectra of {cell}", n / len(groups))
        known = known_of(db, cell)
        known = known._replace(rated_ah=rated_ah or known.rated_ah)
        try:
            reduced[cell] = _reduce(entries, known, ocv, capacity_ah, rc_pairs, soc0, settings)
        except InputError as error:
            failures.append(f"no set of {cell}: " * (len(groups) > 1) + str(error))
    if not reduced:
        raise InputError(failures[0])
    advance("storing", 1.0)
    made = []
    with staged(report) as page, transaction(db, write=True) as connection:
        for cell, own in reduced.items():
            ensure_cell(connection, cell, rated_ah)
            ids = [entry.save(connection) for entry in groups[cell]]
            for params, used in own:
                stored = sets.find_set(connection, cell, sets.add_set(connection, cell, params))
                link_to_set(connection, stored["id"], [ids[n] for n in used])
                made.append((stored, params))
        write_page(page, connection, *made[-1], [])
    notes = [note for stored, _ in made for note in (*stored["notes"], *odd_soh(stored))]
    return made, list(dict.fromkeys([*failures, *notes]))


def _reduce(
    entries: Sequence[Entry],
    known: Known,
    ocv: OcvCurve | None,
    capacity_ah: float | None,
    rc_pairs: int,
    soc0: float | None,
    settings: Settings,
) -> list[Reduced]:
    spectra = [entry.spectrum for entry in entries]
    if capacity_ah is None and (capacity_ah := known.capacity_for(spectra)) is None:
        raise InputError("spectra do not tell a cell's capacity, and none is stored; give --capacity AH")

    def curve_at(own_ah: float) -> tuple[OcvCurve, list[str]] | None:
        if ocv:
            return ocv, []
        fitted = known.nearest(own_ah)
        return fitted and (fitted[1].ocv, [f"the OCV is that of set {fitted[0]}; --ocv FILE gives another"])

    return reduce_each(spectra, curve_at, capacity_ah, rc_pairs, soc0, settings)
