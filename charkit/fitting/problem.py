"""The unknowns θ of one model on one set of data, laid out by name from the elements' declarations.

After the unknowns of `FitData` come each log's initial states, since it need not begin at rest; the tables
of optional voltages; optional scalars; R0, R1, τ1, ...; and the coefficients of their dependence on current.
"""

import math
from functools import cached_property

import numpy as np

from charkit.fitting import knots
from charkit.fitting.logs.fit_data import FitData
from charkit.fitting.options import CURRENT_DEPENDENCE, OPTIONAL, SURFACE_SHIFT, Structure
from charkit.model.arrays import Bools, Floats, Ints
from charkit.model.elements import declared
from charkit.model.elements.capacity import EFFICIENCY
from charkit.model.elements.charge_transfer import LOG_CHARGE_FACTOR, OHMIC_KAPPA, PAIR_KAPPA, TAU_POWER
from charkit.model.elements.declaration import Parameter
from charkit.model.layout import PAIR_RS, TAUS, circuit_names, resistance_columns

# The surface runs below the lowest SOC of a wide test, so the circuit gets one more knot that far down.
_SURFACE_MARGIN, _WIDE_SPAN = 0.05, 0.3


class Problem:
    """`columns` says where each parameter is in θ. A table's are shaped [temperature level][knot].

    `circuit` stacks those of R0, R1, τ1, ..., and `resistances`, `pair_rs` and `taus` are parts of it.
    The voltage is linear in the first `linear` unknowns.
    """

    def __init__(self, data: FitData, structure: Structure) -> None:
        self.data, self.structure, self.rc_pairs = data, structure, structure.rc_pairs
        pairs, parts, levels = structure.rc_pairs, structure.parts, max(len(data.levels), 1)
        wide = structure.soc_points is None and bool(np.ptp(data.excited) > _WIDE_SPAN)
        self.has_surface_knot = wide and SURFACE_SHIFT in parts
        soc = knots.circuit_knots(data.excited, structure.soc_points)
        self.soc = np.r_[soc[0] - _SURFACE_MARGIN, soc] if self.has_surface_knot else soc

        elements = [element for part, element in OPTIONAL.items() if part in parts]
        optional = [one for element in elements for one in element.parameters]
        self.size, self.ocv = data.corrections.stop, slice(0, len(data.ocv_soc))
        self.initial = self._allocate(len(data.records), pairs + sum(len(e.states) for e in elements))
        self.voltages = {
            p: self._allocate(levels, len(self.soc_of(p))) for p in optional if p.group == "voltage"
        }
        self.linear = self.size
        self.scalars = {one: self._allocate(1) for one in optional if one.group == "scalar"}
        self.circuit = self._allocate(len(names := circuit_names(pairs)), levels, len(self.soc))
        self.resistances = self.circuit[resistance_columns(pairs)]
        self.pair_rs, self.taus = self.circuit[PAIR_RS], self.circuit[TAUS]
        self.columns = (
            dict(zip(map(declared, names), self.circuit, strict=True)) | self.voltages | self.scalars
        )
        counts = {OHMIC_KAPPA: 1, PAIR_KAPPA: pairs, TAU_POWER: pairs, LOG_CHARGE_FACTOR: 1 + pairs}
        self.columns |= {one: self._allocate(n * (CURRENT_DEPENDENCE in parts)) for one, n in counts.items()}
        self.kappas = np.r_[self.columns[OHMIC_KAPPA], self.columns[PAIR_KAPPA]]
        self.is_constant = levels == len(self.soc) == 1 and CURRENT_DEPENDENCE not in parts

    def _allocate(self, *shape: int) -> Ints:
        first, self.size = self.size, self.size + math.prod(shape)
        return np.arange(first, self.size).reshape(shape)

    def soc_of(self, parameter: Parameter) -> Floats:
        """The knots of its table."""
        coarse = parameter.group == "voltage" and self.structure.soc_points != 1
        return self.data.coarse_soc if coarse else self.soc

    def unit_of(self, parameter: Parameter) -> float:
        """What its declared start and bounds are multiples of, for this cell."""
        return self.data.soc_per_v if parameter.relative_to == "soc_per_v" else 1.0

    @cached_property
    def held(self) -> Bools:
        """The unknowns that are not fitted."""
        data, fixed, held = self.data, self.structure.constraints.fixed, np.zeros(self.size, dtype=bool)
        held[data.capacity_column] = not data.capacity_free
        held[data.shifts] = [not alignment.free for alignment in data.alignments]
        held[data.efficiency_column] = data.efficiency is None or EFFICIENCY.name in fixed
        held[data.error_columns] = data.error_sigmas == 0.0
        held[data.ocv_changes[data.reference_level : data.reference_level + 1]] = True
        for parameter, columns in self.columns.items():
            held[columns] = parameter.name in fixed
        if self.kappas.size:
            linear_r, linear_tau = (
                [held[t].all() for t in tables] for tables in (self.resistances, self.taus)
            )
            if (slowest := self.rc_pairs - 1) > 0:  # it stands for diffusion, which is linear in the current
                linear_r[1 + slowest] = linear_tau[slowest] = True
            held[self.kappas] = held[self.columns[LOG_CHARGE_FACTOR]] = linear_r
            held[self.columns[TAU_POWER]] = linear_tau
        return held
