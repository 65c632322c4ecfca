import numpy as np
import pytest

from charkit import fit, simulate
from tests import known

SHIFT = 0.85  # SOC per volt; the fit starts near 0.54
# Steps of the current both after a long load, when the surface is far ahead, and after a rest.
PROFILE = known.steps((0, 60), *[(-5, 10), (0, 60), (-5, 150), (-1, 10), (-5, 10), (2.5, 10), (0, 500)] * 8)


def cell(shift, profile=PROFILE, **settings):
    return known.measure_rich(
        profile, kinetic=True, r0_factor=lambda soc: 3 - 2 * soc, surface_soc_per_v=shift, **settings
    )


@pytest.mark.parametrize("seed", range(3))
def test_it_is_chosen_and_recovered_within_its_sigma(seed):
    params = fit(cell(SHIFT, seed=seed), known.CAPACITY_AH, soc0=1.0, rc_pairs=2)
    value, sigma, _ = params.at()["surface_soc_per_v"]
    assert abs(value - SHIFT) < 2 * sigma < 0.2 * SHIFT


def test_it_lowers_the_error_on_a_drive_that_was_not_fitted():
    log, drive = cell(SHIFT), cell(SHIFT, known.drive_profile(), soc0=0.9)
    sets = [fit(log, known.CAPACITY_AH, soc0=1.0, rc_pairs=2, surface_shift=on) for on in (True, False)]
    shifted_v, plain_v = (np.std(simulate(one, drive, 0.9).voltage_v - drive.voltage_v) for one in sets)
    assert shifted_v < 0.6 * plain_v


def test_it_is_tried_but_not_chosen_for_a_cell_without_one():
    stages = []
    params = fit(
        cell(0.0), known.CAPACITY_AH, soc0=1.0, rc_pairs=2, progress=lambda stage, _: stages.append(stage)
    )
    assert any("surface" in stage for stage in stages)
    assert "surface_soc_per_v" not in params.tables
