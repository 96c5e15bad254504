"""One function for each computed figure of arXiv:1506.05580."""
from collections.abc import Callable

import numpy as np

from bosekin._drawing import AXIS_LABELS, Curve, Figure, Panel
from bosekin._tables import Array, Table
from runner import Runner

TAUS = [
    1,
    1.03,
    1.06,
    1.1,
    1.14,
    1.18,
    1.23,
    1.3,
    1.4,
    1.5,
    1.7,
    2,
    2.4,
    3,
    3.5,
    4.2,
    5,
    6,
    7,
    8.5,
    10,
    12,
    14,
    17,
    20,
    25,
    30,
    35,
    42,
    50,
    60,
    70,
    85,
    100,
]
BOX_TIMES = [
    0.1,
    0.13,
    0.16,
    0.19,
    0.22,
    0.25,
    0.28,
    0.32,
    0.36,
    0.42,
    0.5,
    0.6,
    0.75,
    1,
    1.3,
    1.6,
    2,
    2.5,
    3,
    4,
    5,
    6,
    7,
    8.5,
    10,
]
SCHEMES = {"full": "", "classical": "--statistics classical"}
RATIO = AXIS_LABELS["PL_over_PT"]


def curve(
    table: Table,
    column: str,
    name: str,
    label: str,
    family: int,
    kind: str = "line",
    scale: Array | float = 1,
) -> Curve:
    error = table.error(column)
    return Curve(name, label, scale * table[column], None if error is None else scale * error, family, kind)


def expanding(panels: list[Panel], title: str, taus: list[float] = TAUS) -> Figure:
    return Figure("tau", r"$Q\tau$", np.array(taus), panels, title=title)


def power_law(exponent: str, through: tuple[float, float], family: int) -> Curve:
    power = -2 / 3 if exponent == "2/3" else -float(exponent)
    tau = np.array(TAUS)
    values = np.where(tau >= through[0] / 3, through[1] * (tau / through[0]) ** power, np.nan)
    return Curve("", rf"$\propto\tau^{{-{exponent}}}$", values, family=family, kind="guide")


def both_schemes(runner: Runner, column: str, scale: Array | float = 1) -> list[Curve]:
    curves = []
    for family, (scheme, options) in enumerate(SCHEMES.items()):
        name = f"{column}_{scheme}"
        curves += [
            curve(
                runner.paper(options, TAUS),
                column,
                f"{name}_paper",
                f"{scheme}, paper's lattice",
                family,
                "points",
                scale,
            ),
            curve(
                runner.refined(options, TAUS),
                column,
                f"{name}_converged",
                f"{scheme}, converged",
                family,
                scale=scale,
            ),
        ]
    return curves


def ratio_pair(paper: Table, converged: Table, name: str, label: str, family: int) -> list[Curve]:
    return [
        curve(paper, "PL_over_PT", f"{name}_paper", label, family, "points"),
        curve(converged, "PL_over_PT", f"{name}_converged", "", family),
    ]


def conservation(runner: Runner) -> Figure:
    tau = np.array(TAUS)
    return expanding(
        [
            Panel(r"$\tau n\,/\,Q^2$", both_schemes(runner, "n", tau), limits=(0.4, 0.5)),
            Panel(r"$\tau\epsilon\,/\,Q^3$", both_schemes(runner, "energy", tau)),
        ],
        "Number and energy, times $\\tau$",
    )


def condensate(runner: Runner) -> Figure:
    return expanding(
        [Panel(r"$\tau n_c\,/\,Q^2$", both_schemes(runner, "n_c", np.array(TAUS)), limits=(0, 0.32))],
        "The condensate, times $\\tau$",
    )


def anisotropy(runner: Runner) -> Figure:
    guides = [power_law("2", (1, 0.406), 5), power_law("2/3", (30, 0.007), 0)]
    return expanding(
        [Panel(RATIO, both_schemes(runner, "PL_over_PT") + guides, log=True)], "Pressure anisotropy"
    )


def exponent(runner: Runner) -> Figure:
    curves = [*both_schemes(runner, "beta_eff"), Curve("", "2/3", np.full(len(TAUS), 2 / 3), kind="guide")]
    figure = expanding(
        [Panel(AXIS_LABELS["beta_eff"], curves, limits=(-0.3, 1.7))], r"$-\tau\,d\ln(P_L/P_T)/d\tau$"
    )
    figure.sequel = late_exponent(runner)
    return figure


def late_exponent(runner: Runner) -> Figure:
    """The lattice cannot follow the ever narrower classical f beyond tau = 100, but particles can."""
    taus: list[float] = [10, 30, 100, 300, 1000, 3000]
    ratios, slopes = [], []
    for family, radius in enumerate([0.02, 0.01, 0.005]):
        table = runner.particles(
            f"{SCHEMES['classical']} --condensate-radius {radius}", [1, 3, *taus], "fine", runs=4
        )
        ratio, error = table["PL_over_PT_no_condensate"], table["PL_over_PT_no_condensate_err"]
        label, steps = f"condensate's radius {radius}", np.diff(np.log(table["tau"]))
        ratios.append(Curve(f"ratio_{radius}", label, ratio[2:], error[2:], family))
        slope_error = np.hypot(error[1:] / ratio[1:], error[:-1] / ratio[:-1]) / steps
        slopes.append(
            Curve(f"slope_{radius}", label, (-np.diff(np.log(ratio)) / steps)[1:], slope_error[1:], family)
        )
    slopes.append(Curve("", "2/3", np.full(len(taus), 2 / 3), kind="guide"))
    return expanding(
        [
            Panel(RATIO, ratios, log=True),
            Panel(r"mean $\beta_\mathrm{eff}$ since the previous point", slopes),
        ],
        "Classical statistics, followed further with particles",
        taus,
    )


def cutoff(runner: Runner) -> Figure:
    curves: list[Curve] = []
    for scheme, options in SCHEMES.items():
        wide = f"{options} --cutoff 7"
        curves += ratio_pair(
            runner.paper(options, TAUS),
            runner.refined(options, TAUS),
            f"{scheme}_L5",
            f"{scheme}, L = 5",
            len(curves) // 2,
        )
        curves += ratio_pair(
            runner.paper(wide, TAUS),
            runner.lattice(wide, TAUS),
            f"{scheme}_L7",
            f"{scheme}, L = 7",
            len(curves) // 2,
        )
    return expanding(
        [Panel(RATIO, curves, log=True)], "Two cutoffs. Points: 64 × 32, as in the paper; lines: converged"
    )


def coupling(runner: Runner) -> Figure:
    curves = ratio_pair(runner.paper("", TAUS), runner.refined("", TAUS), "g4_50", "$g^4$ = 50", 0)
    for family, g4 in enumerate([100, 200], start=1):
        curves += ratio_pair(
            runner.paper(f"--g4 {g4}", TAUS),
            runner.lattice(f"--g4 {g4}", TAUS),
            f"g4_{g4}",
            f"$g^4$ = {g4}",
            family,
        )
    return expanding(
        [Panel(RATIO, curves, log=True)],
        "Three couplings, full statistics. Points: paper's lattice; lines: converged",
    )


def methods(runner: Runner) -> Figure:
    curves = both_schemes(runner, "PL_over_PT")
    for family, (scheme, options) in enumerate(SCHEMES.items(), start=2):
        table = runner.particles(options, TAUS, runs=4)
        curves.append(
            curve(
                table, "PL_over_PT", f"{scheme}_particles", f"{scheme}, paper's particles", family, "points"
            )
        )
        curves[-1].other_edge = table["PL_over_PT_no_condensate"]
    return expanding(
        [Panel(RATIO, curves, log=True)],
        "Lattice and particles. Hatched: with or without the condensate's particles",
    )


def particles_and_lattice(runner: Runner, options: str, name: str, label: str, family: int) -> list[Curve]:
    if options.strip() in SCHEMES.values():  # the main case, which other studies have run at length
        return ratio_pair(
            runner.particles(options, TAUS, runs=4), runner.refined(options, TAUS), name, label, family
        )
    return ratio_pair(runner.particles(options, TAUS), runner.lattice(options, TAUS), name, label, family)


def occupancy(runner: Runner) -> Figure:
    panels = []
    for scheme, options in SCHEMES.items():
        curves = [power_law("2/3", (30, 0.035), 0)]
        for family, f0 in enumerate([50, 100, 200]):
            start = "" if f0 == 100 else f"--f0 {f0}"
            curves += particles_and_lattice(
                runner, f"{options} {start}", f"{scheme}_f0_{f0}", f"{scheme}, $f_0$ = {f0}", family
            )
        panels.append(Panel(RATIO, curves, log=True, limits=(0.0015, 0.8)))
    return expanding(panels, "Three occupancies at $g^4$ = 50. Points: paper's particles; lines: converged")


def classical_limit(runner: Runner) -> Figure:
    g4_eta_over_s = runner.numbers("viscosity")["g4_eta_over_s"][0]
    curves = [power_law("2/3", (30, 0.007), 0)]
    # g^2 f0 is held at the value of the main case, sqrt(50) * 100 = 707.
    for family, g2 in [(5, 100), (4, 45), (3, 50**0.5), (2, 1.4), (1, 0.35)]:
        options = "" if family == 3 else f"--g4 {g2 * g2:g} --f0 {100 * 50**0.5 / g2:g}"
        label = rf"$g^2$ = {g2:.3g}, $\eta/s$ = {float(f'{g4_eta_over_s / g2**2:.2g}'):g}"
        curves += particles_and_lattice(runner, options, f"g2_{g2:.3g}", label, family)
    curves += particles_and_lattice(runner, SCHEMES["classical"], "classical", "classical", 0)
    return expanding(
        [Panel(RATIO, curves, log=True, limits=(0.002, 1.3))],
        "$g^2 f_0$ = 707. Points: paper's particles; lines: converged",
    )


def box(runner: Runner, measure: Callable[[Table], Array], label: str, title: str, log: bool) -> Figure:
    curves = []
    for family, (scheme, statistics) in enumerate(
        {"full": "bose", "classical": "classical", "CSA": "csa"}.items()
    ):
        options = f"--geometry box --beta 1.2 --cutoff 3 --statistics {statistics}"
        fine = runner.lattice(options + ("" if runner.quick else " --nf 128 --nz 128"), BOX_TIMES)
        curves += [
            Curve(
                f"{scheme}_paper",
                f"{scheme}, paper's lattice",
                measure(runner.paper(options, BOX_TIMES)),
                None,
                family,
                "points",
            ),
            Curve(f"{scheme}_converged", f"{scheme}, converged", measure(fine), None, family),
        ]
    return Figure("t", "$Qt$", np.array(BOX_TIMES), [Panel(label, curves, log)], log_x=not log, title=title)


def box_condensate(runner: Runner) -> Figure:
    return box(
        runner,
        lambda table: table["n_c"],
        AXIS_LABELS["n_c"],
        "The condensate in a box with L = 3",
        log=False,
    )


def box_isotropy(runner: Runner) -> Figure:
    return box(
        runner,
        lambda table: 1 / table["PL_over_PT"] - 1,
        "$P_T/P_L - 1$",
        "Isotropisation in a box with L = 3",
        log=True,
    )


def kernel(runner: Runner) -> Figure:
    table = runner.numbers("kernel")
    curves = [
        Curve("agm", "elliptic K, by the AGM", table["agm"]),
        Curve("integral", "integral of four Bessel functions", table["integral"], family=1, kind="points"),
    ]
    return Figure(
        "p4",
        r"$p_{\perp 4}\,/\,Q$",
        table["p4"],
        [Panel("$Q^2 I_4$", curves)],
        log_x=False,
        title=r"The kernel at $p_{\perp 1,2,3}$ = 1, 1.4 and 1.8 $Q$",
    )


def isotropic_onset(runner: Runner) -> Figure:
    (runner.folder / "step.txt").write_text("p f\n0 11.84\n0.5 11.84\n1 11.84\n")
    times = [1 + step / 10 for step in range(31)]
    lattice = runner.run(
        f"--method isotropic --initial step.txt --cutoff 8 {'--nf 128' if runner.quick else ''}", times
    )
    curves = [curve(lattice, "n_c", "lattice", "isotropic lattice", 0)]
    for family, radius in enumerate([0.15, 0.1, 0.05], start=1):
        table = runner.particles(
            f"--geometry box --initial step.txt --condensate-radius {radius}", times, "spherical"
        )
        curves.append(
            curve(
                table,
                "n_c",
                f"particles_{radius}",
                rf"particles, $p_\mathrm{{min}}$ = {radius}",
                family,
                "points",
            )
        )
    table = runner.particles("--geometry box --initial step.txt", times, "fine")
    curves.append(
        curve(table, "n_c", "particles_fine", r"particles, fine bins, $p_\mathrm{min}$ = 0.02", 4, "points")
    )
    return Figure(
        "t",
        "$Qt$",
        np.array(times),
        [Panel(AXIS_LABELS["n_c"], curves)],
        log_x=False,
        title=r"Condensation from $f = 11.84\,\theta(Q - p)$, with $g^4$ = 50 and m = 0.1 Q",
    )


STUDIES: dict[str, Callable[[Runner], Figure]] = {
    study.__name__.replace("_", "-"): study
    for study in [
        conservation,
        condensate,
        anisotropy,
        exponent,
        cutoff,
        coupling,
        methods,
        occupancy,
        classical_limit,
        box_condensate,
        box_isotropy,
        kernel,
        isotropic_onset,
    ]
}
