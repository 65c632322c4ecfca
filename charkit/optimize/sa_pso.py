"""A particle swarm with Metropolis acceptance (Yang et al. 2021, eq. 5 to 9), on pyswarms' backend.

A move that raises a particle's energy by ΔE is taken with probability exp(−ΔE / T); the paper's eq. 6 has
this backwards. The energy is the logarithm of the RMS error, so that T needs no scale.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from charkit.model.arrays import Floats

# Inertia, attraction to the particle's and the swarm's best, and cooling are the paper's.
_OPTIONS = {"w": 0.8, "c1": 1.5, "c2": 1.5}
_COOLING = 0.99
_FIRST_TEMPERATURE = 0.5  # at first, a move that raises the RMS error by half is taken about every other time
_PARTICLES = 20
_MAX_SPEED = 0.25  # of the bounds' width, in one move
_MAX_ROUNDS = 1500
_PATIENCE, _MIN_GAIN = 15, 1e-3  # the swarm has settled when so many rounds lower the energy by less

_one_at_a_time = threading.Lock()


def sa_pso(
    cost: Callable[[Floats], float], start: Floats, box: Floats, random: np.random.Generator
) -> Floats:
    """The best point found for a sum of squares. One particle begins at `start`, the others at random."""

    def energies(positions: Floats) -> Floats:
        return 0.5 * np.log(np.maximum([cost(position) for position in positions], 1e-300))

    with _contained(int(random.integers(2**32))):
        from pyswarms import backend
        from pyswarms.backend.topology import Star

        bounds, fastest, star = (box[0], box[1]), _MAX_SPEED * np.ptp(box, axis=0), Star()
        walls, brakes = backend.BoundaryHandler("nearest"), backend.VelocityHandler("unmodified")
        swarm = backend.create_swarm(_PARTICLES, box.shape[1], options=_OPTIONS, bounds=bounds)
        swarm.velocity = random.uniform(-fastest, fastest, swarm.position.shape)
        swarm.position[0] = start
        swarm.current_cost = energies(swarm.position)
        swarm.pbest_pos, swarm.pbest_cost = swarm.position.copy(), swarm.current_cost.copy()
        history: list[float] = []
        for done in range(_MAX_ROUNDS):
            swarm.pbest_pos, swarm.pbest_cost = backend.compute_pbest(swarm)
            swarm.best_pos, swarm.best_cost = star.compute_gbest(swarm)
            history.append(swarm.best_cost)
            if done > _PATIENCE and history[-_PATIENCE] - history[-1] < _MIN_GAIN:
                break
            swarm.velocity = star.compute_velocity(swarm, (-fastest, fastest), brakes, bounds)
            proposed = star.compute_position(swarm, bounds, walls)
            costs = energies(proposed)
            rise = costs - swarm.current_cost
            taken = rise <= -_FIRST_TEMPERATURE * _COOLING**done * np.log1p(-random.random(_PARTICLES))
            swarm.position = np.where(taken[:, None], proposed, swarm.position)
            swarm.current_cost = np.where(taken, costs, swarm.current_cost)
        return np.array(swarm.best_pos)


@contextmanager
def _contained(seed: int) -> Iterator[None]:
    """pyswarms draws from numpy's global generator. Unless LOG_CFG names a set-up, importing it or making
    any of its objects also replaces the root log handlers and writes report.log.
    """
    with _one_at_a_time:
        setting, state = os.environ.get("LOG_CFG"), np.random.get_state()  # noqa: NPY002
        os.environ["LOG_CFG"] = str(Path(__file__).with_name("swarm_logging.yaml"))
        np.random.seed(seed)  # noqa: NPY002
        try:
            yield
        finally:
            np.random.set_state(state)  # noqa: NPY002
            if setting is None:
                del os.environ["LOG_CFG"]
            else:
                os.environ["LOG_CFG"] = setting
