"""Long runs, which print their figures: the default lattice against particles, in four backgrounds."""

import numpy as np
import pytest

import bosekin

pytestmark = pytest.mark.filterwarnings("ignore::bosekin.DoubtWarning")

# tau, m and the kinetic P_L / P_T of the paper's case with the thermal mass. They come from an independent
# program, which remapped a lattice of 384 x 256 between short runs at a fixed mass; good to 0.02% and 0.7%.
REFERENCE = np.array(
    [
        [1, 1.10505, 0.3577],
        [1.1, 1.06911, 0.3125],
        [1.5, 0.95907, 0.2115],
        [2, 0.86616, 0.1565],
        [3, 0.74916, 0.112],
        [5, 0.62281, 0.08373],
        [10, 0.48385, 0.06857],
        [20, 0.37611, 0.06567],
        [50, 0.27181, 0.0689],
    ]
)
CASES = {
    "paper": {"thermal_mass": True, "times": REFERENCE[:, 0]},
    "condensate": {"thermal_mass": True, "lambda_": 0.3, "times": [1, 1.5, 2, 3, 5, 10]},
    "all-directions": {
        "thermal_mass": True,
        "lambda_": 2,
        "g4": 200,
        "expansion": (0.3, 0.7),
        "times": [1, 2, 5, 10],
    },
    "given-mass": {"mass": lambda t: 0.2 + 0.6 / (1 + (t / 3) ** -4), "f0": 40, "times": [1, 2, 3, 5, 10]},
}


def assert_agrees(label, run, mass, ratio):
    offsets = [
        np.abs(run[name] / other - 1).max() for name, other in [("mass", mass), ("PL_over_PT_kinetic", ratio)]
    ]
    print(f"\n{label}: m is within {offsets[0]:.3%}, and the ratio within {offsets[1]:.2%}")
    assert offsets[0] < 0.002
    assert offsets[1] < 0.015


@pytest.mark.parametrize("name", CASES)
def test_the_default_lattice_agrees_with_particles(name):
    lattice = bosekin.solve(**CASES[name], states=False)
    particles = bosekin.solve(**CASES[name], states=False, method="particles", runs=6)
    assert max(lattice.report["n_drift"], particles.report["n_drift"]) < 1e-12
    assert particles.report["bound_violations"] == 0
    ratio = particles["PL_over_PT_kinetic"]
    print(f"\n{name}: the particles' error is up to {max(particles['PL_over_PT_kinetic_err'] / ratio):.2%}")
    assert_agrees(name, lattice, particles["mass"], ratio)
    if name == "paper":
        assert_agrees("the reference", lattice, REFERENCE[:, 1], REFERENCE[:, 2])
    if name == "condensate":
        assert lattice["n_c"][-1] > 0.4 * lattice["n"][-1]
        assert lattice["n_c"][-1] == pytest.approx(particles["n_c"][-1], rel=0.02)
