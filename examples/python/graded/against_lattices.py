"""The onset on uniform lattices, against a graded mesh at a tolerance of 1e-9: errors, and their cost."""

import time
import warnings
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import bosekin

TIMES = [0, 30, 50, 55, 70, 100]


def solve(**options: Any) -> tuple[bosekin.Result, float]:
    """The result and its CPU time."""
    before = time.process_time()
    box: dict[str, Any] = {"geometry": "box", "beta": 0, "mass": 0.5, "f0": 20, "condensate": 1e-6}
    run = bosekin.solve(**box, times=TIMES, threads=1, states=False, quiet=True, **options)
    return run, time.process_time() - before


def errors(run: bosekin.Result) -> tuple[Any, Any]:
    """The relative errors of n_c from t = 50 on, and the largest of the mean pressure."""
    pressure = (run["P_L"] + 2 * run["P_T"]) / (3 * exact["P_L"])
    return run["n_c"][2:] / exact["n_c"][2:] - 1, np.abs(pressure - 1).max()


warnings.simplefilter("ignore", bosekin.DoubtWarning)
exact, _ = solve(method="graded", tolerance=1e-9)
print("n_c:", *(f"{n_c:.6g}" for n_c in exact["n_c"][2:]))

figure, panels = plt.subplots(1, 2, figsize=(10, 4), sharey=True, constrained_layout=True)
scans: list[tuple[str, str, list[float], str]] = [
    ("graded", "tolerance", [1e-3, 1e-4, 1e-5, 1e-6, 1e-7], "ko-"),
    ("isotropic", "nf", [256, 512, 1024, 2048, 4096], "rs--"),
]
for method, option, values, style in scans:
    points = []
    for value in values:
        run, seconds = solve(method=method, **{option: value})
        condensate, pressure = errors(run)
        print(
            f"{method}, {option} = {value:g}: {seconds:.2f} s, n_c",
            *(f"{e:+.1e}" for e in condensate),
            f"P {pressure:.1e}",
        )
        points.append((np.abs(condensate[2:]).max(), pressure, seconds))
    for column, panel in enumerate(panels):
        x, y = np.array(points)[:, [column, 2]].T
        panel.loglog(x, y, style, label=f"{method}, {option} from {values[0]:g} to {values[-1]:g}")
panels[0].set(xlabel="largest relative error of $n_c$ at $t$ = 70 and 100", ylabel="CPU time in seconds")
panels[1].set(xlabel="largest relative error of the pressure")
panels[0].legend(frameon=False)
figure.savefig("graded-time-error.png", dpi=100)

print("| N_f, N_z | n_c at t = 50 | 55 | 70 | 100 | pressure | P_L/P_T |")
for size in [32, 64, 128, 256, None]:
    run, _ = solve(nf=size, nz=size)
    condensate, pressure = errors(run)
    cells = [
        *(f"{e:+.1%}" for e in condensate),
        f"{pressure:.2%}",
        f"{np.abs(run['PL_over_PT'] - 1).max():.2%}",
    ]
    print(f"| {run.settings['nf']}, {run.settings['nz']} |", " | ".join(cells), "|")
