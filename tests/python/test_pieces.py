"""Lattices, terms, evolutions and particles, against closed forms and conservation laws."""

import pickle
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp
from scipy.special import kn

import bosekin


def gas(pperp, pz):
    return np.exp(-2 * pperp**2 - 6 * pz**2)


DENSITY = np.pi**1.5 / (2 * 6**0.5) / (2 * np.pi) ** 3


@pytest.mark.parametrize(("statistics", "sign"), [("bose", 1), ("boltzmann", 0), ("fermi", -1)])
@pytest.mark.parametrize("sum", ["spectral", "table", "direct", "isotropic"])
def test_equilibria_are_fixed_points(statistics, sign, sum):
    lattice = (
        bosekin.IsotropicLattice(40, mass=0.5) if sum == "isotropic" else bosekin.Lattice(12, 6, mass=0.5)
    )
    state = lattice.sample(lambda omega: 1 / (np.exp(omega - 0.2) - sign))
    gain, loss = bosekin.Collision(lattice, statistics=statistics, sum=sum).gain_and_loss(state)
    assert gain.max() > 0
    assert_allclose(gain, loss * state.values, atol=1e-10 * gain.max())


@pytest.mark.parametrize("soft_modes", [False, True])
def test_collisions_conserve_and_go_as_the_coupling(lattice, soft_modes):
    state = lattice.sample(lambda pperp, pz: 50 * gas(pperp, pz), condensate=0.01)
    rate = bosekin.Collision(lattice, g4=2, soft_modes=soft_modes).rate(state)
    change = rate.moments()
    assert change["P_L"] > 0 and abs(change["n"]) + abs(change["energy"]) < 1e-11 * change["P_L"]
    assert_allclose(
        bosekin.Collision(lattice, g4=4, soft_modes=soft_modes).rate(state.values), 2 * rate.values
    )


def test_arrays_are_used_in_place_and_other_layouts_give_the_same(lattice):
    collision, values = bosekin.Collision(lattice), lattice.sample(gas).values
    assert bosekin.State(lattice, values).values is values
    out = np.empty_like(values)
    assert collision.rate(values, out) is out
    unaligned = np.frombuffer(b"\0" + values.tobytes(), offset=1)
    for other in (np.repeat(values, 2)[::2], values.astype(">f8"), list(values), unaligned):
        assert_array_equal(collision.rate(other), out)
    assert_array_equal(collision.rate(values, out=values), out)


@pytest.mark.parametrize("positive", [False, True])
def test_solve_ivp_streams_a_free_gas_as_the_exact_solution(positive):
    lattice = bosekin.Lattice(48, 48, cutoff=3, mass=0.2, pz_cutoff=2)
    collision = bosekin.Collision(lattice, g4=0, radial_nodes=1)
    equation = bosekin.Equation(collision, bosekin.Streamline(lattice, positive=positive))
    end = solve_ivp(equation, (1, 1.5), lattice.sample(gas).values, rtol=1e-5, atol=1e-9).y[:, -1]
    found, exact = (
        bosekin.State(lattice, end).moments(),
        lattice.sample(lambda pperp, pz: gas(pperp, 1.5 * pz)),
    )
    assert lattice.pz.max() == 2
    assert found["PL_over_PT"] == pytest.approx(exact.moments()["PL_over_PT"], rel=0.01)


@pytest.mark.parametrize(
    "stepper", [bosekin.Rkc(1e-6), bosekin.Implicit(1e-6), bosekin.Rk32(1e-6), bosekin.Euler(1e-3)], ids=repr
)
def test_each_stepper_agrees_with_scipy(lattice, stepper):
    equation = bosekin.Equation(
        bosekin.Collision(lattice, g4=500), bosekin.Streamline(lattice, positive=False)
    )
    start, seen = lattice.sample(gas), []
    end = bosekin.evolve(
        equation, start, [1, 1.1, 1.2], lambda t, now: seen.append((t, now)), stepper=stepper
    )
    expected = solve_ivp(equation, (1, 1.2), start.values, rtol=1e-8, atol=1e-12).y[:, -1]
    assert_allclose(end.values, expected, atol=1e-3 * expected.max())
    assert [t for t, _ in seen] == [1, 1.1, 1.2]
    assert_allclose([t * now.moments()["n"] for t, now in seen], start.moments()["n"], rtol=1e-9)


def test_the_papers_pieces_give_the_papers_scheme():
    lattice = bosekin.Lattice(32, 12, cutoff=4, mass=0.1, quadrature="trapezoid")
    equation = bosekin.Equation(bosekin.Collision(lattice), bosekin.Upwind(lattice))
    run = bosekin.solve(
        scheme="paper", nf=32, nz=12, cutoff=4, f0=5, stepper="euler", dt=0.01, times=[1, 1.1]
    )
    evolution = bosekin.Evolution(equation, run.states[0].to_state(), 1, bosekin.Euler(0.01))
    evolution.advance(1.1)
    assert (evolution.time, evolution.steps) == (1.1, run.report["steps"])
    assert_allclose(evolution.state.f, run.states[1].f, rtol=1e-9, atol=1e-15)


def test_a_state_has_the_values_and_moments_of_its_formula():
    state = bosekin.Lattice(96, 64, cutoff=3).sample(gas)
    pperp, pz = np.array([[0.13], [0.77]]), np.array([-0.41, 0, 0.29])
    assert_allclose(state.at(pperp, pz), gas(pperp, pz), rtol=2e-3)
    assert state.at(5) == 0
    assert state.moment(lambda pz: pz**4) == pytest.approx(DENSITY / 48, rel=5e-3)
    assert state.moment(lambda pz, pperp: pperp**2 + pz) == pytest.approx(DENSITY / 2, rel=5e-3)
    moved = state.remap(bosekin.Lattice(64, 80, cutoff=4))
    for name in ("n", "energy"):
        assert moved.moments()[name] == pytest.approx(state.moments()[name], rel=1e-12)
    assert_allclose(moved.at(pperp, pz), gas(pperp, pz), rtol=2e-2)


def test_a_boltzmann_gas_has_its_temperature_and_entropy():
    mass, T = 200.0, 100.0
    state = bosekin.IsotropicLattice(2000, cutoff=3000, mass=mass).sample(lambda omega: np.exp(-omega / T))
    found = state.moments()
    assert found["n"] == pytest.approx(mass**2 * T * kn(2, mass / T) / (2 * np.pi**2), rel=1e-5)
    assert_allclose(bosekin.equilibrium(found["n"], found["energy"], mass, "boltzmann"), [T, 0, 0], atol=1e-2)
    assert state.entropy("boltzmann") == pytest.approx(found["energy"] / T + found["n"], rel=1e-9)


def test_project_keeps_the_density_of_a_line_between_the_sites(lattice):
    state = lattice.project(lambda p: float(1.0 < p < 1.05))
    assert state.moments()["n"] == pytest.approx((1.05**3 - 1) / (6 * np.pi**2), rel=1e-2)


def test_free_particles_stream_as_the_exact_solution():
    particles = bosekin.Particles(gas, g4=0, statistics="boltzmann", particles=20_000, runs=2)
    particles.advance(2)
    found = particles.moments()
    exact = bosekin.Lattice(96, 96, cutoff=3).sample(lambda pperp, pz: gas(pperp, 2 * pz)).moments()
    assert particles.time == 2 and found["n"] == pytest.approx(DENSITY / 2, rel=1e-3)
    assert found["PL_over_PT"] == pytest.approx(exact["PL_over_PT"], rel=0.04) and found["PL_over_PT_err"] > 0
    pperp = np.linspace(0.3, 0.7, 40)
    assert particles.at(pperp, 0.1).mean() == pytest.approx(gas(pperp, 0.2).mean(), rel=0.1)


def test_pieces_pickle(lattice):
    state = lattice.sample(gas, condensate=0.1)
    equation = bosekin.Equation(bosekin.Collision(lattice, g4=7), bosekin.Streamline(lattice, positive=False))
    copy, same, stepper = pickle.loads(pickle.dumps((equation, state, bosekin.Rkc(1e-5))))
    assert_array_equal(copy(2, same), equation(2, state))
    assert repr(stepper) == "Rkc(tolerance=1e-05)"


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda c, y: c.rate(y[1:]), "and then n_c"),
        (lambda c, y: c.rate(y[:, None]), ", 1), but it must have ("),
        (lambda c, y: c.rate(y + 0j), "complex128, but it must hold real numbers"),
        (lambda c, y: c.rate(None), "must hold real numbers"),
        (lambda c, y: c.rate(y * np.nan), "nan at index 0, but it must be finite"),
        (lambda c, y: c.rate(y * 1e200), "too large"),
        (lambda c, y: c.rate(y, y.astype(np.float32)), "NumPy array of float64"),
        (lambda c, y: c.rate(y, y[::-1]), "contiguous"),
        (lambda c, y: c.rate(y, read_only(y.copy())), "writable"),
        (lambda c, y: c.rate(bosekin.State(c.lattice, -y)), "but it must be >= 0"),
        (lambda c, y: c.rate(bosekin.State(bosekin.Lattice(8, 8))), "but it must be on Lattice(nf=32"),
        (lambda c, y: c.gain_and_loss(y, y, y), "separate arrays"),
        (lambda c, y: bosekin.Equation(c)(1, y, y), "another array"),
        (lambda c, y: bosekin.Equation(c, bosekin.Streamline(c.lattice))(0, y), "must be finite and > 0"),
        (lambda c, y: bosekin.Equation(c, bosekin.Streamline(bosekin.Lattice(8, 8))), "must be on"),
        (lambda c, y: bosekin.Equation(c, "box"), "a bosekin.Streamline or bosekin.Upwind"),
        (lambda c, y: bosekin.Collision(c.lattice, statistics="x"), "one of 'bose'"),
        (lambda c, y: bosekin.Collision(c.lattice, sum="table", soft_modes=True), "the spectral sum"),
        (lambda c, y: bosekin.Collision(bosekin.Lattice(512, 512), sum="table"), "GB of memory"),
        (lambda c, y: bosekin.Lattice(8.5), "a whole number"),
        (lambda c, y: bosekin.Lattice(1), "nf = 1, but it must be from 2"),
        (lambda c, y: bosekin.Rkc(tolerance=1), "tolerance = 1, but"),
        (lambda c, y: bosekin.evolve(bosekin.Equation(c), bosekin.State(c.lattice, y), [2, 1]), "that rise"),
        (lambda c, y: bosekin.State(c.lattice, y).at([1, 2], [1, 2, 3]), "must broadcast"),
        (lambda c, y: bosekin.State(c.lattice, y).moment(lambda k: k), "one or more of omega, p, pperp, pz"),
        (lambda c, y: bosekin.State(c.lattice, y).moment(lambda p: p[:3]), "has the shape (3,)"),
        (lambda c, y: bosekin.Particles(gas, statistics="fermi"), "bose, classical or boltzmann"),
    ],
)
def test_bad_input_is_a_value_error_that_says_what_was_expected(lattice, call, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        call(bosekin.Collision(lattice), lattice.sample(gas).values)
