"""Cosmologies with species that are held in kinetic equilibrium, against equations for n and T."""

import copy
import math
import pickle
import runpy
import time
from pathlib import Path

import distributed
import numpy as np
import pytest
from scipy import integrate, special

import bosekin
from thermal import OMEGA_PER_GEV, PLANCK, STANDARD, Plasma, density, mean_energy

EXAMPLES = Path(__file__).resolve().parents[2] / "examples/python"


def example(name):
    return runpy.run_path(str(EXAMPLES / f"mixtures/{name}.py"))


def solved(slope, span, start):
    return integrate.solve_ivp(slope, (0, span), start, "BDF", rtol=1e-8, atol=1e-8).y[:, -1]


def three_to_two(mass, t):
    """<sigma v^2> in dn/dt = -<sigma v^2> (n^3 - n^2 n_eq), for |M|^2 = 1, from the phase spaces."""
    angle, weights = np.polynomial.legendre.leggauss(24)
    u, du = np.sin(np.pi / 4 * (angle + 1)) ** 2, np.pi / 4 * np.sin(np.pi / 2 * (angle + 1)) * weights
    root = 3 * mass + 40 * t * u[:, None]
    width = (root - mass) ** 2 - 4 * mass**2
    s = 4 * mass**2 + width * u
    triangle = (root**2 - (np.sqrt(s) + mass) ** 2) * (root**2 - (np.sqrt(s) - mass) ** 2)
    three = (width * np.sqrt(1 - 4 * mass**2 / s) * np.sqrt(triangle) / root**2) @ du / (128 * np.pi**3)
    root = root[:, 0]
    two = np.sqrt(1 - 4 * mass**2 / root**2) / (8 * np.pi)
    moving = root * t * special.kve(1, root / t) * np.exp(-40 * u) / (8 * np.pi**3)
    cold = mass**2 * t * special.kve(2, mass / t) / (2 * np.pi**2)
    return 40 * t * (2 * root * two * three * moving) @ du / 12 / cold**3


def simp(held, gamma=0.0):
    gas = bosekin.Mixture(bosekin.Radiation(temperature=0.01, g_star=STANDARD))
    gas.species("x", "boltzmann", mass=0.1, start=bosekin.ThermalStart(), held=held)
    gas.add(["x", "x"], ["x", "x", "x"], 1e7)
    gas.add_fokker_planck("x", gamma=gamma)
    return gas


def test_three_to_two_at_the_plasmas_temperature_follows_the_equation_for_n():
    plasma = Plasma(0.01, 1e-5)

    def slope(log_a, log_y):
        t = plasma.temperature(log_a)
        n = plasma.entropy(t) * np.exp(log_y)
        return -1e7 * three_to_two(0.1, t) * n * (n - density(0.1, t)) / plasma.hubble(t)

    (end,) = solved(slope, plasma.span, [math.log(density(0.1, 0.01) / plasma.entropy(0.01))])
    found = simp("plasma").solve(1e-5)["Omega_h2_x"][-1]
    assert found == pytest.approx(OMEGA_PER_GEV * 0.1 * math.exp(end), rel=3e-4)
    assert found == pytest.approx(0.122, rel=0.03)  # from a separate solver, with another table
    assert simp("own", 1e-9).solve(1e-5)["Omega_h2_x"][-1] == pytest.approx(found, rel=3e-4)


def test_a_cannibal_sector_follows_the_equations_for_n_and_t():
    plasma, m = Plasma(1 / 3, 1e-5 / 3), 0.1

    def slope(log_a, y):
        n, t = math.exp(y[0] - 3 * log_a), math.exp(y[1])
        eaten = 1e3 * three_to_two(m, t) * n * (n - density(m, t)) / plasma.hubble(plasma.temperature(log_a))
        capacity = (mean_energy(m, t * 1.001) - mean_energy(m, t / 1.001)) / (2 * math.log(1.001))
        return -eaten, (eaten * mean_energy(m, t) - 3 * t) / capacity

    # By a = e^10 nothing is eaten any more.
    end, _ = solved(slope, 10, [math.log(density(m, 1 / 30)), math.log(1 / 30)])
    found = example("cannibal")["universe"]().solve(1e-5 / 3)["Omega_h2_chi"][-1]
    assert found == pytest.approx(OMEGA_PER_GEV * m * math.exp(end) / plasma.entropy(1 / 3), rel=3e-4)
    # A separate solver has 9.15, with a table that it does not name. The result goes as 1 / g_s(1/3 GeV),
    # which is 56.8 in that of Drees, Hajkarim and Schmitz, arXiv:1503.03513.
    assert found * STANDARD.at(1 / 3)[1] / 56.8 == pytest.approx(9.15, rel=0.03)


def test_coannihilation_is_one_equation_with_an_effective_cross_section():
    plasma = Plasma(30, 1e-4)

    def slope(log_a, log_y):
        t = plasma.temperature(log_a)
        ratio = 2 * 1.05**2 * special.kve(2, 315 / t) / special.kve(2, 300 / t) * math.exp(-15 / t)
        sigma_v = (1e-10 + 2e-9 * ratio + 3e-8 * ratio**2) / (1 + ratio) ** 2
        n, balance = plasma.entropy(t) * np.exp(log_y), 2 * density(300, t) * (1 + ratio)
        return sigma_v * (balance**2 / n - n) / plasma.hubble(t)

    (end,) = solved(
        slope, plasma.span, [math.log((2 * density(300, 30) + 4 * density(315, 30)) / plasma.entropy(30))]
    )
    run = example("coannihilation")["universe"]().solve(1e-4)
    assert run["Omega_h2_chi"][-1] == pytest.approx(OMEGA_PER_GEV * 300 * math.exp(end), rel=3e-4)
    assert not run.doubts


def test_freeze_in_during_reheating_is_diluted_by_the_entropy_of_the_decays():
    plasma = Plasma(1e4, 1e-5)
    first = math.log(plasma.entropy(1e4))

    def slope(log_a, y):
        field, entropy = 1e18 * math.exp(-y[0] - 3 * log_a), math.exp(y[1] - 3 * log_a)
        t = plasma.temperature((first - math.log(entropy)) / 3)
        hubble = math.sqrt(8 * math.pi * (field + plasma.energy(t)) / 3) / PLANCK
        made = 1e-21 * (2 * density(50, t)) ** 2 * math.exp(3 * log_a)
        return np.array([3e-17, 3e-17 * field / (t * entropy), made]) / hubble

    _, entropy, number = solved(slope, math.log(1e7), [0, math.log(plasma.entropy(300)), 0])
    gas = example("reheating")["universe"]()
    run = gas.solve(1e7)
    assert run["Omega_h2_chi"][-1] == pytest.approx(OMEGA_PER_GEV * 50 * number / math.exp(entropy), rel=5e-4)
    assert not run.doubts and "entropy that they will release" in gas.solve(1e3).doubts["yield"]


def test_leptogenesis_has_the_efficiency_of_its_two_equations():
    def slope(z, y):
        decays, balance = 10 * z * special.kve(1, z) / special.kve(2, z), z * z * special.kn(2, z) / 2
        return -decays * (y[0] - balance), decays * (y[0] - balance - balance * y[1] / 2)

    first = 0.01 * special.kn(2, 0.1) / 2
    expected = (
        integrate.solve_ivp(slope, (0.1, 40), [first, 0], "BDF", rtol=1e-9, atol=1e-12).y[1, -1] / first
    )
    found = example("leptogenesis")["efficiency"]()
    assert found == pytest.approx(expected, rel=1e-3)
    assert found == pytest.approx(0.0316, rel=5e-3)  # from a separate solver


def test_a_mixture_pickles_and_its_copies_are_its_own():
    gas = simp("own", 1e-20)
    whole = gas.solve([5e-3, 1e-5])
    for other in (pickle.loads(pickle.dumps(gas)), copy.deepcopy(gas)):
        assert other.solve([5e-3, 1e-5])["n_x"].tolist() == whole["n_x"].tolist()
    copy.copy(gas).add_annihilation("x", "x", 1.0)
    assert gas.solve([5e-3, 1e-5])["n_x"].tolist() == whole["n_x"].tolist()


def test_a_budget_leaves_a_run_to_resume():
    def gamma(epoch):
        # A piece of work lasts 0.1 s. So on any machine the run has more than one.
        if 3 < epoch.scale_factor < 3.08:
            time.sleep(0.011)
        return 1e-20

    timed = simp("own", gamma)
    whole = timed.solve([5e-3, 1e-5])
    with pytest.warns(bosekin.DoubtWarning, match="budget ran out"):
        cut = timed.solve([5e-3, 1e-5], budget=0)
    assert not cut.finished and "budget" in cut.doubts
    assert (
        timed.solve([5e-3, 1e-5], resume=pickle.loads(pickle.dumps(cut)))["n_x"].tolist()
        == whole["n_x"].tolist()
    )


@pytest.mark.filterwarnings("ignore")
def test_the_tutorials_scan_runs_on_a_local_dask_cluster():
    script = runpy.run_path(str(EXAMPLES / "tutorials/relic_scan.py"))
    options = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1, "threads_per_worker": 2}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        found = script["scan"](client.get_executor())
        gas = simp("own", lambda T: T**8)
        run = client.submit(bosekin.Mixture.solve, gas, 1e-4, quiet=True).result()
    assert [one.omega_h2 for one in found] == [script["relic_at"](mass).omega_h2 for mass in script["MASSES"]]
    assert run["n_x"][-1] == gas.solve(1e-4)["n_x"][-1]


def test_meshes_that_scatter_on_each_other_grow_with_the_expansion_and_lose_nothing():
    gas = bosekin.Mixture(bosekin.Radiation(temperature=1, g_star=10))
    gas.species("light", "boltzmann", start=bosekin.ThermalStart())
    gas.species("heavy", "boltzmann", mass=5, start=bosekin.ThermalStart(density=1e-9))
    gas.add(["heavy", "light"], ["heavy", "light"], 1e-8)
    run = gas.solve([1, 0.02], accuracy=1e-2, threads=1)
    first, last = (len(state["heavy"].p) for state in run.states)
    assert last > first and run["Y_heavy"][1] == pytest.approx(run["Y_heavy"][0], rel=1e-10)
    assert run["T_heavy"][1] == pytest.approx(0.02, rel=1e-2) and not run.doubts


def test_a_cold_gas_keeps_the_temperature_of_a_light_one_on_another_mesh():
    gas = bosekin.Mixture(bosekin.Radiation(temperature=0.1, g_star=100))
    gas.species("heavy", "boltzmann", mass=1, start=bosekin.ThermalStart(density=1e-12))
    gas.species("light", "boltzmann", start=bosekin.ThermalStart())
    gas.species("absent", "boltzmann", mass=1)
    gas.add(["heavy", "light"], ["heavy", "light"], 1e-6)
    run = gas.solve([0.1, 1e-3], accuracy=1e-2, threads=1)
    assert run["T_heavy"][1] == pytest.approx(1e-3, rel=2e-2) and not run.doubts


def test_the_names_of_a_functions_parameters_say_what_it_takes():
    def heated(squared):
        gas = bosekin.Mixture(bosekin.Radiation(temperature=2, g_star=10))
        gas.species("x", "boltzmann", mass=1, held="plasma")
        gas.bath("b", "boltzmann")
        gas.add(["x", "x"], ["b", "b"], squared)
        return gas.solve(1)["Y_x"][-1]

    assert heated(lambda S, T: -1e-22 * T) == heated(lambda s, t: -1e-22 * t)
    # Over all angles, t is on average 1 - s / 2.
    assert heated(lambda s: 1e-22 * (s / 2 - 1)) == pytest.approx(heated(lambda s, t: -1e-22 * t), rel=1e-6)
    by_temperature = heated(lambda T: 1e-22 * T)
    assert heated(lambda s, T: 1e-22 * T) == pytest.approx(by_temperature, rel=1e-6)
    assert heated(lambda s, t, epoch: 2e-22 / epoch.scale_factor) == pytest.approx(by_temperature, rel=1e-6)
    assert heated(1e-22) < by_temperature < heated(2e-22)
