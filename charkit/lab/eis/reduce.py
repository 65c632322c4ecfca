"""Reducing spectra to parameter sets: compute first, then store and write the page together."""

from collections.abc import Sequence
from typing import Any

from charkit.eis.fit.problem import Settings
from charkit.eis.reduction.reduce import Reduced, reduce_each
from charkit.errors import InputError, require_type
from charkit.lab.arguments import require_known
from charkit.lab.eis.inputs import CHOICES, CellData, Entry, cell_data, gather
from charkit.lab.events import Listener, Stored
from charkit.lab.fit import store_set
from charkit.lab.inputs import PathLike, as_list, read_ocv
from charkit.lab.lab import Lab
from charkit.lab.outputs import check_destination, output_path, storing
from charkit.lab.report import set_page
from charkit.model.data.ocv import OcvCurve
from charkit.model.data.parameter_set import ParameterSet
from charkit.store.sets import read_set
from charkit.store.spectra import link_to_set


def reduce_spectra(
    lab: Lab,
    cell: str,
    files: Any = None,
    *,
    ocv: OcvCurve | PathLike | None = None,
    capacity_ah: float | None = None,
    rated_capacity_ah: float | None = None,
    rc_pairs: int = 2,
    soc0: float | None = None,
    window_hz: tuple[float | None, float | None] = (None, None),
    drop_bad: bool = False,
    report: PathLike | None = None,
    on_event: Listener | None = None,
    **options: Any,
) -> list[ParameterSet]:
    """Make a parameter set for each SOH from spectra and an OCV curve, and store it with its spectra.

    Parameters
    ----------
    cell : str
        The cell's name. The cells of one table are stored as CELL/1, CELL/2, ..., and one that gives no set
        stops no other.
    files : path, Spectrum, DataFrame, or a list of them, optional
        A path may be a zip or a folder. The default is the cell's stored spectra.
    ocv : OcvCurve or path, optional
        The default is that of the cell's fitted set, else the spectra's own voltages.
    capacity_ah, rc_pairs, soc0, window_hz, drop_bad
        As for `charkit.reduce_spectra`. The default capacity is the cell's.
    rated_capacity_ah : float, optional
        The capacity at SOH 1.
    report : str or path, optional
        Also write a page on the last set.
    **options
        `spectrum_ids`, `soc`, `soh` and `temperature_c` as for `fit_spectra`, and the keywords of
        `charkit.read_spectra`.

    Returns
    -------
    list of ParameterSet
        As they are stored, the highest SOH first.

    Raises
    ------
    InputError
        If no set can be made. Nothing is then stored.

    Examples
    --------
    >>> (params,) = lab.reduce_spectra("A1", "sweeps.csv", capacity_ah=2.9)  # doctest: +SKIP
    """
    require_known("reduce_spectra", options, *CHOICES)
    lab, sources = lab._for_job(on_event), as_list(files)
    settings = Settings(window_hz=window_hz, drop_bad=drop_bad)
    page = output_path(lab.db, report, sources, ocv, options.get("profile"))
    check_destination(lab.db, cell, rated_capacity_ah)
    curve, groups = read_ocv(ocv, lab._events), gather(lab, cell, sources, options).by_cell
    if curve is not None:
        require_type("`ocv`", curve, OcvCurve, "a path will do too")
    reduced, errors, made = {}, [], {}
    for n, (own, entries) in enumerate(groups.items()):
        assert own
        lab._events.progress(f"reducing the spectra of {own}", n / len(groups))
        known = cell_data(lab.db, own)
        known = known._replace(rated_ah=rated_capacity_ah or known.rated_ah)
        try:
            reduced[own] = _reduce(entries, known, curve, capacity_ah, rc_pairs, soc0, settings)
        except InputError as error:
            errors.append(error.within(f"no set of {own}") if len(groups) > 1 else error)
    if not reduced:
        raise errors[0]
    notes = list(map(str, errors))
    lab._events.progress("storing", 1.0)
    with storing(lab.db, page) as (connection, write):
        for own, found in reduced.items():
            ids = [entry.save(connection) for entry in groups[own]]
            for params, used in found:
                stored, remarks = store_set(connection, own, params, [], rated_capacity_ah)
                link_to_set(connection, stored["id"], [ids[n] for n in used])
                made[Stored(f"{own}: set {stored['id']}", stored["id"])] = read_set(connection, stored)
                notes += remarks
        if page:
            write(page, set_page(connection, stored, params))
    for event in made:
        lab._events.send(event)
    lab._events.warn(dict.fromkeys(notes))
    return list(made.values())


def _reduce(
    entries: Sequence[Entry],
    known: CellData,
    ocv: OcvCurve | None,
    capacity_ah: float | None,
    rc_pairs: int,
    soc0: float | None,
    settings: Settings,
) -> list[Reduced]:
    spectra = [entry.spectrum for entry in entries]
    if capacity_ah is None and (capacity_ah := known.capacity_for(spectra)) is None:
        remedy = "give `capacity_ah`"
        raise InputError("spectra do not tell a cell's capacity, and none is stored", remedy=remedy)

    def curve_at(own_ah: float) -> tuple[OcvCurve, list[str]] | None:
        if ocv:
            return ocv, []
        fitted = known.nearest(own_ah)
        return fitted and (fitted[1].ocv, [f"the OCV is that of set {fitted[0]}; `ocv` gives another"])

    return reduce_each(spectra, curve_at, capacity_ah, rc_pairs, soc0, settings)
