"""What massless theories cost: whole runs of the command, and the ring sum beside sampling."""

from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

from commands import fastest, gains

RUNS = {
    "gluons at λ = 10 to τ = 300": "--theory qcd --times log:1:300:41",
    "three flavours to τ = 1000": "--theory qcd --flavours 3 --times log:1:1000:41",
    "λ = 1 with ξ = 4 to τ = 10⁵": "--theory qcd --lambda 1 --xi 4 --times log:1:1e5:41",
    "gluons to τ = 300 with `--refine`": "--theory qcd --times log:1:300:41 --refine",
    "scalars on the polar mesh, g⁴ = 10⁵, to τ = 100": "--method polar --f0 0.3 --g4 1e5",
    "`--transport` of gluons": "--theory qcd --transport",
    "`--transport` with three flavours": "--theory qcd --flavours 3 --transport",
}


def draw_time_error(entries: dict[str, Any], path: Path) -> None:
    figure, axes = plt.subplots(figsize=(5.5, 3.8), constrained_layout=True)
    kinds = {"shipped": ("rings: the rate at every site", "o-"), "sampled": ("sampling: one moment", "s--")}
    for kind, (label, style) in kinds.items():
        own = [one for name, one in entries.items() if f"rings/{kind}/" in name and "threads:2" not in name]
        errors = [abs(one["error_continuum"]) for one in own]
        axes.loglog([one["real_time"] for one in own], errors, style, label=label)
    axes.axhspan(1e-5, 3e-4, color="0.9", label="the reference's own error")
    axes.set(xlabel="ms for one evaluation, on one thread", ylabel=r"error of $dP_L/dt$", ylim=(5e-5, None))
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)


def polar_rows(baseline: float, driver: str, entries: dict[str, Any], figure: Path) -> dict[str, str]:
    draw_time_error(entries, figure)
    rows = {}
    for name, options in RUNS.items():
        seconds, size, _ = fastest([[driver, *options.split(), "--threads", "2"]], 2)[0]
        rows[f"{name}, two threads"] = f"B/{baseline / seconds:.0f} = {seconds:.2g} s, in {size / 1e6:.0f} MB"
    gluons = [driver, *next(iter(RUNS.values())).split()]
    rows["two threads, and two ranks, against one, for gluons"] = gains(gluons)
    alone, shared = (entries[f"rings/shipped/0.01/threads:{threads}"]["real_time"] for threads in (1, 2))
    rows["ring sum for 1%, one thread; two threads against that"] = f"{alone:.2g} ms; {alone / shared:.2f}"
    return rows
