"""A study beside the paper's: its expanding case with its fixed mass, and with the thermal mass."""

import numpy as np

from bosekin._drawing import AXIS_LABELS, Figure, Panel
from runner import Runner
from studies import SCHEMES, curve, expanding

TAUS: list[float] = [1, 1.1, 1.2, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100]
COUPLINGS = [12.5, 50, 200]


def thermal_mass(runner: Runner) -> Figure:
    """With particles, which follow the flat classical gas, and need no finer bins for a large mass."""
    size = "--particles 300 --runs 2" if runner.quick else "--particles 2.5e4 --runs 6"
    fixed = Panel(r"$P_L/P_T$ at $m$ = 0.1", [], log=True, limits=(5e-4, 1))
    kinetic = Panel(r"$P_L/P_T$ of the particles, thermal mass", [], log=True, limits=fixed.limits)
    whole = Panel(r"$P_L/P_T$ with the mean field", [], log=True)
    mass = Panel("thermal " + AXIS_LABELS["mass"], [], log=True)
    condensed = [
        Panel(f"$n_c/n$, {label}", [], limits=(-0.02, 0.8)) for label in ("$m$ = 0.1", "thermal mass")
    ]
    for family, g4 in enumerate(COUPLINGS):
        for scheme, statistics in SCHEMES.items():
            options = f"--method particles {size} --g4 {g4:g} {statistics}"
            still, moving = runner.run(options, TAUS), runner.run(f"{options} --thermal-mass", TAUS)
            kind = "line" if scheme == "full" else "points"
            for panel, table, column, name in [
                (fixed, still, "PL_over_PT", "fixed"),
                (kinetic, moving, "PL_over_PT_kinetic", "kinetic"),
                (whole, moving, "PL_over_PT", "whole"),
                (mass, moving, "mass", "mass"),
                (condensed[0], still, "n_c", "fixed_condensed"),
                (condensed[1], moving, "n_c", "condensed"),
            ]:
                label = f"{scheme}, $g^4$ = {g4:g}" if panel is fixed else ""
                scale = 1 / table["n"] if column == "n_c" else np.ones(len(TAUS))
                panel.curves.append(
                    curve(table, column, f"{name}_{scheme}_{g4:g}", label, family, kind, scale)
                )
    return expanding(
        [fixed, kinetic, *condensed, whole, mass],
        "The paper's mass, and the thermal one. Lines: full statistics; points: classical",
        TAUS,
    )
