"""The collision term inside another solver: SciPy's, for a gas that cools by evaporation."""

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

import bosekin

lattice = bosekin.IsotropicLattice(128, cutoff=6, mass=1)
collision = bosekin.Collision(lattice, g4=2e4)
start = lattice.sample(lambda omega: 1 / np.expm1(omega / 0.5))
escape: NDArray[np.float64] = np.append(0.3 * (lattice.omega > 2.5), 0)  # the last value is n_c


def rate(t: float, values: NDArray[np.float64]) -> NDArray[np.float64]:
    return collision.rate(values) - escape * values


solution = solve_ivp(rate, (0, 60), start.values, method="LSODA", t_eval=[0, 20, 60], rtol=1e-6, atol=1e-12)
for t, values in zip(solution.t, solution.y.T):
    state = bosekin.State(lattice, values)
    gas = state.moments()
    bath = bosekin.equilibrium(gas["n"], gas["energy"], lattice.mass)
    plt.semilogy(state.omega, state.f, label=f"t = {t:.0f}: T = {bath.T:.2f}, $\\mu$ = {bath.mu:.2f}")
plt.gca().set(xlabel=r"$\omega\,/\,Q$", ylabel="$f$", xlim=(1, 4), ylim=(1e-6, 1))
plt.legend()
plt.savefig("own_solver.png")
