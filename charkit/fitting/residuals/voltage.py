"""The block of the logs' voltage errors. `time_domain.py` has its compiled loop."""

from collections.abc import Iterator

import numpy as np

from charkit.fitting.knots import neighbours
from charkit.fitting.problem import Problem
from charkit.fitting.residuals.block import ResidualBlock, mirrored
from charkit.fitting.residuals.circuit_tables import CircuitGrid
from charkit.fitting.residuals.time_domain import Circuit, Lookup, ScalarColumns, Terms, accumulate, new_state
from charkit.model.arrays import Floats, Ints
from charkit.model.data.conditions import KELVIN
from charkit.model.elements.hysteresis import MAGNITUDE
from charkit.model.layout import SCALARS

_CHUNK = 300_000  # numbers in the folds' dense matrices at a time, so that they stay in the cache


class VoltageBlock(ResidualBlock):
    """One residual for each bin, with weights that add up to 1."""

    kind = "data"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        data, point, grid = problem.data, problem.data.point, CircuitGrid(problem)
        inverse_k = (-1.0 / (celsius + KELVIN) for celsius in (grid.temperature_c, point["temperature_c"]))
        levels, by_level = neighbours(*inverse_k)
        currents, by_current = neighbours(grid.current_a, point["current_a"])
        curves = levels[:, :, None] * max(len(grid.current_a), 1) + currents[:, None, :]
        count = 4 if len(data.levels) else 2 if len(grid.current_a) else 1
        voltages = {p: data.coarse_terms(table, problem.soc_of(p)) for p, table in problem.voltages.items()}
        scalars = {parameter.name: int(column) for parameter, (column,) in problem.scalars.items()}
        self.grid = grid
        self.lookup = Lookup(
            curves.reshape(-1, 4)[:, :count] * len(problem.soc),
            np.tile(by_current, 2)[:, :count].copy(),
            by_level[:, 1].copy(),
            point["soc"],
            problem.soc,
            data.linear,
            voltages.get(MAGNITUDE, data.linear),  # unread without hysteresis
            problem.initial,
            ScalarColumns(*(scalars.get(name, -1) for name in SCALARS)),
        )

    def gram(self, theta: Floats) -> Floats:
        return self._total(self.grid.tables(theta), theta, self.problem.size)

    def table_gram(self, theta: Floats) -> Floats:
        values = self.grid.values(theta)
        own = self.problem.circuit.min() + np.arange(len(values))
        columns = np.repeat(own, values.shape[1]).reshape(*values.shape, 1)
        return self._total(Circuit(values, Terms(columns, np.ones(columns.shape))), theta, int(own.max()) + 1)

    def folds(self, theta: Floats) -> Iterator[tuple[Floats, Floats]]:
        size, starts = self.problem.size, self.problem.data.fold_starts
        at_once = max(_CHUNK // size**2, 1)
        chunks = [starts[first : first + at_once + 1] for first in range(0, len(starts) - 1, at_once)]
        return self._run(self.grid.tables(theta), theta, size, chunks)

    def errors(self, theta: Floats) -> Floats:
        """The model's voltage less the measured one, in each bin."""
        whole = [np.array([0, len(self.lookup.soc)])]
        return next(self._run(self.grid.tables(theta), theta, self.problem.size, whole))[1]

    def _total(self, tables: Circuit, theta: Floats, size: int) -> Floats:
        (((lower,), _),) = self._run(tables, theta, size, [np.array([0, len(self.lookup.soc)])])
        return mirrored(lower)

    def _run(
        self, tables: Circuit, theta: Floats, size: int, chunks: list[Ints]
    ) -> Iterator[tuple[Floats, Floats]]:
        """Each chunk lists the first bin of each of its folds, and one past the last."""
        data, state = self.problem.data, new_state(size, self.problem.initial.shape[1], len(tables.values))
        for starts in chunks:
            folds = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
            grams, errors_v = np.zeros((len(starts) - 1, size + 1, size + 1)), np.empty(len(folds))
            accumulate(
                data.rows, data.bins, self.lookup, tables, theta, state, starts[0], folds, grams, errors_v
            )
            yield grams, errors_v
