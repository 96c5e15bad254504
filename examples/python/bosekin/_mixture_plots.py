"""The history of a mixture, and its spectra."""

import matplotlib.figure
import numpy as np

from ._drawing import Curve, Figure, Panel, render
from ._mixture_result import MixtureResult, MixtureState

_LABELS = {"Y": "$Y$", "T": "$T$", "n": "$n$", "a": "$a$", "mu": r"$\mu$", "Omega_h2": r"$\Omega h^2$"}


def _panel(result: MixtureResult, name: str) -> Panel:
    columns = {f"{name}_{one}": one for one in result._followed() if f"{name}_{one}" in result} or {name: ""}
    curves = [
        Curve(column, label, result[column], result.get(column + "_err"), family)
        for family, (column, label) in enumerate(columns.items())
    ]
    if name == "T" and result["T"].any():
        curves.append(Curve("T", "plasma", result["T"], kind="guide"))
    values = np.concatenate([curve.values for curve in curves])
    positive = values[values > 0]
    wide = len(positive) > 0 and values.min() >= 0 and positive.max() > 10 * positive.min()
    return Panel(_LABELS.get(name, name), curves, log=bool(wide))


def draw_history(result: MixtureResult, names: list[str]) -> matplotlib.figure.Figure:
    """A panel for each name. Time runs to the right, so a temperature falls."""
    clock, x = result._clock, result[result._clock]
    panels = [_panel(result, name) for name in names]
    picture = render(Figure(clock, _LABELS.get(clock, clock), x, panels, log_x=bool(x.min() > 0)))
    for axes in picture.axes if clock == "T" else []:
        axes.invert_xaxis()
    return picture


def draw_spectra(state: MixtureState) -> matplotlib.figure.Figure:
    """(dn / d ln p) / n, where it is not negligible."""
    present = [one for one in state.species.values() if not one.bath and one.n > 0]
    if not present:
        raise ValueError("no species has any particles")
    means = [one.momentum for one in present]
    p = np.geomspace(min(means) / 50, max(means) * 8, 400)
    curves = [
        Curve(one.name, one.name, one.states * p**3 * one.at(p) / (2 * np.pi**2 * one.n), family=family)
        for family, one in enumerate(present)
    ]
    return render(Figure("p", "$p$", p, [Panel(r"$n^{-1}\,dn/d\ln p$", curves)]))
