"""Draws docs/figures/mixtures.png from the two examples beside it. Give it the path to write."""

import sys

import matplotlib.pyplot as plt
import numpy as np
from freeze_out import dark_matter
from neutrinos import n_eff, universe

picture, (left, right) = plt.subplots(1, 2, figsize=(9.5, 3.7), constrained_layout=True)

x = np.linspace(15, 40, 76)
run = dark_matter().solve(100 / x, accuracy=1e-3)
locked = dark_matter(scattering=1e6).solve(100 / x, accuracy=1e-3)
left.semilogy(x, run["Y_chi"], color="#000000", label=r"scattering with $|M|^2 = 1$")
left.semilogy(x, locked["Y_chi"], "--", color="#c8401e", label=r"with $|M|^2 = 10^6$")
left.set(xlabel="$m/T$", ylabel="$Y = n/s$", title="Dark matter that annihilates below threshold")

end = universe().solve(700, accuracy=1e-6).states[-1]
y = np.linspace(0.1, 10, 200)
for name, label, style, colour in [
    ("nu_e", r"$\nu_e$", "-", "#000000"),
    ("nu_x", r"$\nu_\mu, \nu_\tau$", "--", "#c8401e"),
]:
    excess = end[name].at(10 * y / end.scale_factor) * (np.exp(y) + 1) - 1
    right.plot(y, 100 * excess, style, color=colour, label=label)
right.set(xlabel=r"$p/T_\nu$", ylabel="excess over Fermi–Dirac (%)")
right.set_title(rf"Neutrino decoupling: $N_\mathrm{{eff}}$ = {n_eff(end):.4f}")

for axes in (left, right):
    axes.legend(frameon=False)
    axes.title.set_fontsize(11)
picture.savefig(sys.argv[1], dpi=110)
