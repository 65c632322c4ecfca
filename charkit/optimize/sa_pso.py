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

_OPTIONS = {"w": 0.8, "c1": 1.5, "c2": 1.5}
_FIRST_TEMPERATURE, _COOLING = 0.5, 0.99
_PARTICLES = 20
_MOST_ROUNDS = 1500
_FASTEST = 0.25  # of the box, in one move
_PATIENCE = 30  # rounds in which the best cost has to fall
_NO_GAIN = 0.02  # χ²

_one_at_a_time = threading.Lock()


def anneal_swarm(
    cost: Callable[[Floats], float], box: Floats, random: np.random.Generator, start: Floats | None
) -> Floats:
    """The best point found in the box, which is [low, high][dimension]. `cost` is a χ²."""

    def costs_of(positions: Floats) -> Floats:
        return np.maximum([cost(position) for position in positions], 1e-300)

    with _contained(int(random.integers(2**32))):
        from pyswarms import backend
        from pyswarms.backend.topology import Star

        bounds, fastest, star = (box[0], box[1]), _FASTEST * np.ptp(box, axis=0), Star()
        walls, brakes = backend.BoundaryHandler("nearest"), backend.VelocityHandler("unmodified")
        swarm = backend.create_swarm(_PARTICLES, box.shape[1], options=_OPTIONS, bounds=bounds)
        swarm.velocity = random.uniform(-fastest, fastest, swarm.position.shape)
        if start is not None:
            swarm.position[0] = start
        swarm.current_cost = costs_of(swarm.position)
        swarm.pbest_pos, swarm.pbest_cost = swarm.position.copy(), swarm.current_cost.copy()
        history: list[float] = []
        for done in range(_MOST_ROUNDS):
            swarm.pbest_pos, swarm.pbest_cost = backend.compute_pbest(swarm)
            swarm.best_pos, swarm.best_cost = star.compute_gbest(swarm)
            history.append(swarm.best_cost)
            if done > 2 * _PATIENCE and history[-_PATIENCE] - history[-1] < _NO_GAIN:
                break
            swarm.velocity = star.compute_velocity(swarm, (-fastest, fastest), brakes, bounds)
            proposed = star.compute_position(swarm, bounds, walls)
            costs = costs_of(proposed)
            rise = 0.5 * np.log(costs / swarm.current_cost)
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
