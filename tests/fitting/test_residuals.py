from dataclasses import replace

import numpy as np
import pytest

from charkit.fitting.logs.binning import bin_log
from charkit.fitting.logs.fit_data import Alignment, FitData
from charkit.fitting.objective import Objective
from charkit.fitting.options import CURRENT_DEPENDENCE, OPTIONAL, Structure
from charkit.fitting.problem import Problem
from charkit.fitting.residuals.block import ResidualBlock
from charkit.fitting.residuals.voltage import VoltageBlock
from charkit.fitting.solver.initial_guess import TauGrid
from charkit.fitting.solver.solution import refine, solve
from tests import known


@pytest.fixture(scope="module")
def data(drive_log):
    warming = known.changed(drive_log, temperature_c=np.linspace(-5, 45, len(drive_log)))
    records = [bin_log(log, known.CAPACITY_AH) for log in (warming[:700], warming[1800:2400])]
    alignments = [Alignment(0.9, "", 0.8, 1.0), Alignment(0.85, "", 0.7, 0.9)]
    return FitData(records, 2.5, alignments, known.OCV, capacity_free=True, efficiency=0.99)


def scattered(data, parts):
    problem, random = Problem(data, Structure(2, 3, frozenset(parts))), np.random.default_rng(0)
    theta = TauGrid.of(data).start(problem) + random.normal(0, 0.02, problem.size)
    theta[problem.circuit] += random.normal(0, 0.3, problem.circuit.shape)
    theta[problem.kappas] = random.normal(0, 1, problem.kappas.size)
    return problem, theta


@pytest.mark.parametrize(
    "parts", [(), *[(part,) for part in OPTIONAL], (*OPTIONAL, CURRENT_DEPENDENCE)], ids=str
)
def test_the_gradient_of_each_block_agrees_with_finite_differences(data, parts):
    problem, theta = scattered(data, parts)
    assert len(data.levels) == 2
    for block in Objective.of(problem, theta + 0.1).blocks:
        gram, steps = block.gram(theta), 1e-6 * np.eye(problem.size)
        differences = [(block.gram(theta + h) - block.gram(theta - h))[-1, -1] / 4e-6 for h in steps]
        assert gram[:-1, -1] == pytest.approx(differences, rel=1e-4, abs=1e-8 * gram[-1, -1])
    gradient = VoltageBlock(problem).gram(theta)[:-1, -1]
    assert all(abs(gradient[column]) > 1e-7 for column in problem.scalars.values())


def test_the_quick_gram_matrix_by_table_is_the_general_one(data):
    problem, theta = scattered(data, ["hysteresis"])
    block = VoltageBlock(problem)
    assert block.table_gram(theta) == pytest.approx(
        ResidualBlock.table_gram(block, theta), abs=1e-8
    )  # tinier terms are dropped


def test_a_further_block_of_data_joins_the_solution_and_its_covariance(pulse_log):
    class MeasuredR0(ResidualBlock):
        """Twenty precise readings of log R0, each a fold of its own."""

        kind = "data"
        readings = np.log(0.033) + 1e-5 * np.random.default_rng(0).normal(size=20)

        def folds(self, theta):
            column, rows = self.problem.resistances[0].item(), np.zeros((20, self.problem.size + 1))
            rows[:, column], rows[:, -1] = 1.0, theta[column] - self.readings
            yield np.tril(rows[:, :, None] * rows[:, None, :]), rows[:, -1]

        def gram(self, theta):
            lower = next(self.folds(theta))[0].sum(axis=0)
            return lower + np.tril(lower, -1).T

    data = FitData([bin_log(pulse_log, 2.5)], 2.5, [Alignment(1.0, "", 1.0, 1.0)], known.OCV, ocv_known=True)
    alone = solve(data, Structure(2, 1))
    blocks = (*alone.objective.blocks, MeasuredR0(alone.problem))
    joint, r0 = (
        refine(replace(alone.objective, blocks=blocks), alone.theta),
        alone.problem.resistances[0].item(),
    )
    assert np.exp([alone.theta[r0], joint.theta[r0]]) == pytest.approx([0.03, 0.033], rel=0.01)
    assert joint.covariance[r0, r0] < 0.1 * alone.covariance[r0, r0]
