"""The two self-similar flows of an overpopulated box: of particles to p = 0, and of energy outwards."""

import math
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

import bosekin

Array = NDArray[np.float64]


def kinetic(p: Any, mass: float) -> Any:
    return p**2 / (np.hypot(p, mass) + mass)


def slopes(x: Array, y: Array) -> Array:
    """d ln y / d ln x, between neighbours."""
    return np.asarray(np.diff(np.log(y)) / np.diff(np.log(x)))


def half_width(state: bosekin.State) -> float:
    """The kinetic energy at which f is half of f(0)."""
    log_p = brentq(lambda x: state.at(math.exp(x)) - state.f[0] / 2, math.log(state.p[0]), 0)
    return float(kinetic(math.exp(log_p), state.mass))


def approach_the_onset() -> list[bosekin.State]:
    """States whose f(0) rises by about a factor 2 from each to the next, up to 1e11."""
    mesh = bosekin.GradedMesh(np.geomspace(1e-8, 12, 71), mass=0.5)
    start = mesh.sample(lambda omega: 20 * math.exp(-2 * omega**2))
    run = bosekin.Evolution(bosekin.Equation(bosekin.Collision(mesh)), start, 0, bosekin.Stiff(1e-8))
    states, step = [start], 1.0
    while states[-1].f[0] < 1e11:
        run.advance(run.time + step, quiet=True)
        states.append(run.state)
        step *= min(1.5, 0.55 / abs(math.log(states[-1].f[0] / states[-2].f[0])))
    print(f"the onset is at t = {run.time:.4f}")
    return states


def onset(spectra: Any, exponents: Any) -> None:
    states = [state for state in approach_the_onset() if state.f[0] > 100]
    heights, widths = np.array([[state.f[0], half_width(state)] for state in states]).T
    nu = -slopes(widths, heights)
    late = heights > 1e7
    fitted = -np.polyfit(np.log(widths[late]), np.log(heights[late]), 1)[0]
    print(f"nu = {fitted:.4f} for f(0) > 1e7, with local values within {np.ptp(nu[late[1:]]):.4f}")
    for state, shade in zip(states[::4], np.linspace(0.75, 0, len(states[::4]))):
        spectra.loglog(kinetic(state.p, state.mass), state.f, color=str(shade), linewidth=1)
    spectra.set(xlabel="$k$", ylabel="$f$", xlim=(1e-11, 3), ylim=(0.1, 1e12), title="Towards the onset")
    exponents.axhspan(1.22, 1.24, color="0.88", label="published")
    exponents.semilogx(heights[1:], nu, "k.-", label="measured")
    exponents.set(xlabel="$f(0)$", ylabel=r"$\nu$", ylim=(1.18, 1.32))
    exponents.legend(frameon=False)


def cascade(spectra: Any, exponents: Any) -> None:
    times = np.geomspace(1e3, 1e18, 31)
    run = bosekin.solve(method="graded", f0=1e12, g4=1e-22, times=[0, *times], quiet=True)
    states = run.states[1:]
    weights = [state.volume * state.f * kinetic(state.p, state.mass) for state in states]
    scales = np.array([np.average(state.p, weights=w) for state, w in zip(states, weights)])
    heights = np.array([np.average(state.f, weights=w * state.p**2) for state, w in zip(states, weights)])
    outwards, downwards = slopes(times, scales), -slopes(times, heights)
    chosen = 19  # t = 3e12, far from both the start and the equilibrium
    behind = scales[chosen] * np.array([0.03, 0.3])
    [spectral] = -slopes(behind, states[chosen].at(behind))
    print(f"p ~ t^{outwards[chosen]:.4f} and f ~ t^-{downwards[chosen]:.4f}")
    print(f"behind the front, f ~ p^-{spectral:.2f}")
    for state, shade in zip(states[::4], np.linspace(0.75, 0, len(states[::4]))):
        spectra.loglog(
            state.p,
            np.where(state.f > 1e-5 * state.at(state.p / 4), state.f, np.nan),
            color=str(shade),
            linewidth=1,
        )
    spectra.set(
        xlabel="$p$", ylabel="$f$", xlim=(0.03, 1e4), ylim=(1e-2, 1e14), title="The cascade of energy"
    )
    middles = np.sqrt(times[1:] * times[:-1])
    for published in (0.2, 0.8):
        exponents.axhline(published, color="0.8", linewidth=3)
    exponents.semilogx(middles, outwards, "k.-", label=r"$d\ln\bar p\,/\,d\ln t$")
    exponents.semilogx(middles, downwards, "kx--", markersize=4, label=r"$-d\ln\bar f\,/\,d\ln t$")
    exponents.set(xlabel="$t$", ylabel="exponent", ylim=(0, 1.2))
    exponents.legend(frameon=False)


figure, axes = plt.subplots(2, 2, figsize=(10, 7), constrained_layout=True)
onset(*axes[:, 0])
cascade(*axes[:, 1])
figure.savefig("self-similar.png", dpi=100)
