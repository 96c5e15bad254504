"""Today's command beside that of release 1.0.0: time against error on the paper's case, on two threads."""

from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np

from commands import fastest

CONTINUUM = Path(__file__).resolve().parents[1] / "tests/driver/data/continuum.txt"

# The last of each is the default.
OLD_LATTICES = [f"--nf {size} --nz {size}" for size in (48, 64, 96, 128)] + [""]
NEW_LATTICES = [
    f"--nf {rows} --nz {steps} --pz-cutoff 2.4 --radial-nodes {nodes}"
    for rows, steps, nodes in [(64, 55, 24), (96, 83, 36), (128, 110, 48), (192, 166, 72)]
] + [""]


class Point(NamedTuple):
    seconds: float
    bytes: float
    error: float  # the largest, of P_L/P_T, relative to the continuum


def point_of(driver: str, options: str, repeats: int) -> Point:
    (cost,) = fastest([[driver, "--threads", "2", *options.split()]], repeats)
    ratio = np.loadtxt(cost.output.splitlines())[:, 6]
    return Point(cost.seconds, cost.bytes, float(np.abs(ratio / np.loadtxt(CONTINUUM)[:, 1] - 1).max()))


def draw(curves: dict[str, list[Point]], picture: Path) -> None:
    figure, axes = plt.subplots(figsize=(6.4, 4.2), constrained_layout=True)
    for (label, points), style in zip(curves.items(), ["s--C3", "o-k"]):
        seconds, errors = [point.seconds for point in points], [100 * point.error for point in points]
        axes.loglog(seconds, errors, style, label=label, markerfacecolor="white")
        axes.annotate("default", (seconds[-1], errors[-1]), (7, -3), textcoords="offset points")
    axes.set(xlabel="seconds on two threads", ylabel=r"largest error of $P_L/P_T$ for $\tau$ = 1…100, in %")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.margins(0.15, 0.1)
    axes.grid(which="both", color="0.92")
    axes.legend(frameon=False)
    figure.savefig(picture, dpi=110)


def release_rows(baseline: float, driver: str, old_driver: str, picture: Path) -> dict[str, str]:
    old = [point_of(old_driver, options, 1) for options in OLD_LATTICES]
    new = [point_of(driver, options, 3) for options in NEW_LATTICES]
    draw({"release 1.0.0": old, "today": new}, picture)

    def described(point: Point) -> str:
        return f"B/{baseline / point.seconds:.1f}, in {point.bytes / 1e6:.0f} MB, {point.error:.2%} off"

    return {
        "the default run, two threads": described(new[-1]),
        "that of release 1.0.0": described(old[-1]),
        "their ratio in time": f"{new[-1].seconds / old[-1].seconds:.3f}",
    }
