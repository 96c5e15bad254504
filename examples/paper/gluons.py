"""The paper's question, asked of gluons: how soon do classical ones part from full ones?"""

import numpy as np

from bosekin._drawing import AXIS_LABELS, Curve, Figure, Panel
from bosekin._tables import Table
from runner import Runner

COUPLINGS = [0.5, 1, 5, 10]
CUTOFFS = [8, 16, 32]
TOLERANCE = 0.006


def gluons(runner: Runner) -> Figure:
    """A classical run depends on lambda f alone, so one serves for every coupling."""
    taus = [float(f"{tau:.3g}") for tau in np.geomspace(1, 3 if runner.quick else 100, 41)]

    def solved(options: str, accuracy: str = "") -> Table:
        accuracy = "--tolerance 0.1" if runner.quick else accuracy
        return runner.run(f"--theory qcd --extra occupancy {accuracy} {options}", taus)

    classical = "--statistics classical --lambda 1"
    runs = {"classical": (1.0, "classical", f"{classical} --cutoff {CUTOFFS[1]}")}
    for coupling in COUPLINGS[-1:] if runner.quick else COUPLINGS:
        runs[f"full_{coupling}"] = (coupling, rf"$\lambda={coupling}$", f"--lambda {coupling}")
    plane, ratios, occupancies = [], [], []
    for family, (name, (coupling, label, options)) in enumerate(runs.items()):
        table = solved(options, f"--refine --tolerance {TOLERANCE}")
        ratio, error = table["PL_over_PT"], table.error("PL_over_PT")
        # Extra columns get no errors from --refine, so this is found as theirs are.
        occupancy = coupling * table["occupancy"]
        coarser = coupling * solved(options, f"--tolerance {3 * TOLERANCE:g}")["occupancy"]
        spread = np.maximum(np.abs(occupancy - coarser), TOLERANCE / 2 * occupancy)
        band = None if error is None else error / ratio**2
        plane.append(Curve(f"PT_over_PL_{name}", label, 1 / ratio, band, family, x=occupancy))
        ratios.append(Curve(f"PL_over_PT_{name}", label, ratio, error, family))
        occupancies.append(Curve(f"occupancy_{name}", label, occupancy, spread, family))
    reference = ratios[0].values
    reaches = []
    for family, cutoff in enumerate(CUTOFFS[:1] if runner.quick else CUTOFFS):
        ratio = solved(f"{classical} --cutoff {cutoff}")["PL_over_PT"]
        reaches.append(Curve(f"reach_{cutoff}", f"cutoff {cutoff}", ratio / reference, None, family))
    occupancy_label = r"$\langle p\,\lambda f\rangle\,/\,\langle p\rangle$"
    panels = [
        Panel("$P_T/P_L$", plane, log=True, x_label=occupancy_label),
        Panel(AXIS_LABELS["PL_over_PT"], ratios, log=True),
        Panel(occupancy_label, occupancies, log=True),
        Panel("classical $P_L/P_T$, over the refined one", reaches),
    ]
    return Figure("tau", r"$Q\tau$", np.array(taus), panels, title="Classical and full gluons")
