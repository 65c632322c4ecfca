"""The known state from which a validation counts charge."""

from dataclasses import dataclass

import numpy as np

from charkit.errors import InputError, require_fraction
from charkit.estimators.filters.settings import pair_resistances
from charkit.model.coulomb_count import count_charge
from charkit.model.data.log import Log
from charkit.model.data.parameter_set import ParameterSet
from charkit.preprocess.rest_soc import soc_between, start_from_rests
from charkit.preprocess.segments import find_full_charges

_MAX_SIGMA = 0.025  # of the SOC: a looser reference could not tell a good estimator from a poor one
_FULL_CHARGE_SIGMA = 0.003  # what the cut-off current of a CC-CV charge leaves open
_SHORT_OF_FULL_V = 0.02  # a charge that ends further below the OCV's top is a partial one
_EARLY_S = 300.0  # the mean load of this time stands for that before the log
_NEAR_END = 0.02  # of SOC, to count as full or empty
_LAST_SHARE = 0.01  # of a discharge, in which the voltage must reach that of an empty cell
_MIN_SHARE = 0.4  # of the last capacity; less than this is no full discharge

OF_THE_SET = "the set's"


@dataclass(frozen=True)
class Reference:
    """The SOC at the log's first row, its σ, the capacity to count over, and in words how each is known."""

    soc0: float
    sigma: float
    basis: str
    capacity_ah: float
    capacity_basis: str = OF_THE_SET


def find_reference(params: ParameterSet, log: Log, soc0: float | None) -> Reference:
    """As given; else from a full charge; else from a rest; else from the first sample under load."""
    if soc0 is not None:
        require_fraction("soc0", soc0)
        return Reference(float(soc0), 0.0, "given", params.capacity_ah)
    if full := _from_full_charge(params, log):
        return full
    found = [reference for reference in (_from_rest(params, log), _from_first_row(params, log)) if reference]
    for reference in found:
        if reference.sigma <= _MAX_SIGMA:
            return reference
    how_well = min((f"only to ±{100 * reference.sigma:.1f} points" for reference in found), default="nowhere")
    raise InputError(
        "there is no known state to count charge from: the log has no CC-CV charge, and its "
        f"voltage tells the SOC {how_well}",
        source=log.name,
        remedy="give the true starting SOC (`soc0`)",
    )


def wrong_start(soc0: float, error: float) -> float:
    """A guess that is off by `error`, or the other way if that would leave 0 to 1."""
    return min(max(soc0 + (error if 0.0 <= soc0 + error <= 1.0 else -error), 0.0), 1.0)


def measure_capacity(params: ParameterSet, log: Log, soc0: float | None) -> float | None:
    """From the charge that the log draws from a full cell until it is empty, if it does.

    Empty is where the voltage is as low as the set's at the end of its range, under the same steady load.
    """
    charge_ah = count_charge(log).total_ah
    soc = find_reference(params, log, soc0).soc0 + charge_ah / params.capacity_ah
    bottom = int((np.maximum.accumulate(charge_ah) - charge_ah).argmax())
    top = int(charge_ah[: bottom + 1].argmax())
    drawn_ah, lowest = charge_ah[top] - charge_ah[bottom], max(params.ocv.soc[0], 0.0)
    if soc[top] < 1.0 - _NEAR_END or lowest > _NEAR_END or drawn_ah < _MIN_SHARE * params.capacity_ah:
        return None
    last = np.flatnonzero(charge_ah[: bottom + 1] < charge_ah[bottom] + _LAST_SHARE * drawn_ah)
    point = params._at(_NEAR_END)
    steady_ohm = point["r0_ohm"].value + sum(pair_resistances(params, point))
    last = last[last > top]
    empty_v = point["ocv_v"].value + steady_ohm * np.minimum(log.current_a[last], 0.0)
    if not (log._voltage("validate")[last] <= empty_v).any():
        return None
    return float(drawn_ah / (min(soc[top], 1.0) - lowest))


def _from_full_charge(params: ParameterSet, log: Log) -> Reference | None:
    voltage_v = log._voltage("validate")
    full_v = params.ocv(1.0) - _hysteresis_v(params, 1.0)
    for row in find_full_charges(log):
        if params.ocv.soc[-1] > 0.99 and voltage_v[row] > full_v - _SHORT_OF_FULL_V:
            soc0 = 1.0 - float(count_charge(log).total_ah[row]) / params.capacity_ah
            basis = f"full at the end of the CC-CV charge at {log.time_s[row]:.0f} s"
            return Reference(soc0, _FULL_CHARGE_SIGMA, basis, params.capacity_ah)
    return None


def _hysteresis_v(params: ParameterSet, soc: float) -> float:
    return params._at(soc)["hysteresis_v"].value if "hysteresis_v" in params.tables else 0.0


def _from_rest(params: ParameterSet, log: Log) -> Reference | None:
    rested = start_from_rests(log, params.ocv, params.capacity_ah, _hysteresis_v(params, 0.5))
    if rested is None:
        return None
    where = "opening rest" if rested.opening else f"rest at {rested.time_s:.0f} s"
    full = rested.opening and rested.soc0 >= 1.0
    basis = f"{'full, by' if full else 'from'} the {where} at {rested.voltage_v:.3f} V"
    return Reference(1.0 if full else rested.soc0, rested.sigma, basis, params.capacity_ah)


def _from_first_row(params: ParameterSet, log: Log) -> Reference | None:
    """The load may have begun with the log, or long before. Near full, both come to the same."""
    voltage_v, current_a = float(log._voltage("validate")[0]), float(log.current_a[0])
    if np.isnan(voltage_v):
        return None
    point = params._at(float(params.ocv.soc_at(voltage_v)))
    rc_ohm = sum(pair_resistances(params, point))
    early_a = log.current_a[log.time_s <= log.time_s[0] + _EARLY_S]
    earlier_a = np.array([0.0, current_a, early_a.mean()])
    ocvs_v = voltage_v - point["r0_ohm"].value * current_a - rc_ohm * earlier_a
    sigma_v = np.hypot(point["r0_ohm"].sigma * current_a, point["ocv_v"].sigma)
    ends_v = ocvs_v.min() - sigma_v, ocvs_v.max() + sigma_v
    low, high = (min(soc_between(params.ocv, v, v)[0], 1.0) for v in ends_v)
    middle = min(soc_between(params.ocv, ocvs_v.min(), ocvs_v.max())[0], 1.0)
    how = "full, by" if middle == 1.0 else "from"
    basis = f"{how} the first sample, {voltage_v:.3f} V under {current_a:.3g} A"
    return Reference(middle, max(high - middle, middle - low, _FULL_CHARGE_SIGMA), basis, params.capacity_ah)
