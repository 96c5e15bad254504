"""Draws tables of the bosekin command against time, or one snapshot as a map of f."""
import argparse
import sys
from pathlib import Path
from typing import Any

import numpy as np

from drawing import AXIS_LABELS, Curve, Figure, Panel, draw_curve, new_picture, render
from tables import Array, Table, read_table


def map_of(table: Table, floor: float) -> tuple[Array, Array, Array]:
    """p_perp, p_z >= 0 and log10 f on a mesh that follows the snapshot's columns of equal p_z.

    Within a column f is interpolated in omega, and keeps its first value up to the axis. Triangles between
    the sites would not do: few lie near the axis, so they would carry the peak of f along it.
    """
    mass = float(table.settings.get("mass", 0))
    heights = np.unique(np.abs(table["pz"]))
    if not 1 < len(heights) < len(table["pz"]):
        raise ValueError("a snapshot must have two or more values of pz, with several of omega for each")
    pperp, levels = [], []
    for pz in heights:
        column = np.abs(table["pz"]) == pz
        order = np.argsort(table["omega"][column])
        omega, f = table["omega"][column][order], table["f"][column][order]
        pperp.append(np.linspace(0, np.sqrt(max(omega[-1] ** 2 - mass**2 - pz**2, 0)), 400))
        wanted = np.sqrt(pperp[-1] ** 2 + mass**2 + pz**2)
        levels.append(np.interp(wanted, omega, np.log10(np.maximum(f, floor))))
    return np.array(pperp), np.broadcast_to(heights[:, None], np.shape(pperp)), np.array(levels)


def draw_map(table: Table) -> Any:
    """f over (p_perp, p_z), on a logarithmic scale of eight decades at most."""
    if not (table["f"] > 0).any():
        raise ValueError("the snapshot has no f > 0")
    top = np.ceil(np.log10(table["f"].max()))
    pperp, pz, level = map_of(table, 10 ** (top - 8))
    picture, [[axes]] = new_picture(4.6, 6)
    filled = axes.contourf(
        np.vstack([pperp[::-1], pperp]),
        np.vstack([-pz[::-1], pz]),
        np.vstack([level[::-1], level]),
        levels=np.linspace(top - 8, top, 17),
        extend="min",
    )
    axes.set(xlabel=r"$p_\perp\,/\,Q$", ylabel=r"$p_z\,/\,Q$", aspect="equal", title=title_of(table))
    picture.colorbar(filled, label=r"$\log_{10} f$")
    return picture


def title_of(snapshot: Table) -> str:
    return ", ".join(
        f"{name} = {float(snapshot.settings[name]):.4g}"
        for name in ("time", "n_c")
        if name in snapshot.settings
    )


def draw_columns(tables: dict[Path, Table], names: list[str]) -> Any:
    def curve_of(path: Path, name: str, family: int) -> Curve:
        table = tables[path]
        if name not in table.columns or "tau" not in table.columns:
            raise ValueError(
                f"{path} must have the columns tau and {name}, but it has {', '.join(table.columns)}"
            )
        return Curve(
            name,
            str(path).replace("$", r"\$") if len(tables) > 1 else "",
            table[name],
            table.error(name),
            family,
        )

    first, *others = tables
    panels = [Panel(AXIS_LABELS.get(name, name), [curve_of(first, name, 0)]) for name in names]
    box = tables[first].settings.get("geometry") == "box"
    picture = render(
        Figure("tau", "$Qt$" if box else r"$Q\tau$", tables[first]["tau"], panels, log_x=not box)
    )
    # Each table has its own times.
    for axes, name in zip(picture.axes, names):
        for family, path in enumerate(others, start=1):
            curve = curve_of(path, name, family)
            draw_curve(axes, tables[path]["tau"], curve)
            axes.legend(fontsize=8.5, frameon=False)
        if not box and name != "n_c" and all((table[name] > 0).all() for table in tables.values()):
            axes.set_yscale("log")
    return picture


def draw(paths: list[Path], columns: str | None) -> Any:
    tables = {path: read_table(path) for path in paths}
    first = tables[paths[0]]
    if "f" not in first.columns:
        return draw_columns(tables, (columns or "PL_over_PT,n_c,beta_eff,energy").split(","))
    if len(paths) > 1 or columns:
        raise ValueError("a snapshot is drawn alone, and without --columns")
    if "p" in first.columns:
        panel = Panel(
            "$f$",
            [Curve("f", "", first["f"])],
            log=True,
            limits=(first["f"].max() * 1e-9, first["f"].max() * 2),
        )
        return render(Figure("p", r"$p\,/\,Q$", first["p"], [panel], log_x=False, title=title_of(first)))
    if not {"omega", "pz"} <= set(first.columns):
        raise ValueError(f"{paths[0]} must have the columns omega pz f, or p f")
    return draw_map(first)


def main() -> int:
    parser = argparse.ArgumentParser(prog="examples/paper/plot", description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument(
        "--columns", metavar="A,B", help="one panel for each [PL_over_PT,n_c,beta_eff,energy]"
    )
    parser.add_argument(
        "--output", type=Path, metavar="PICTURE", help="a .png, .pdf or .svg [the first FILE, as .png]"
    )
    parser.add_argument("--force", action="store_true", help="allow overwriting the picture")
    arguments = parser.parse_args()
    output = arguments.output or arguments.files[0].with_suffix(".png")
    try:
        if output.suffix not in (".png", ".pdf", ".svg"):
            raise ValueError(f"{output} must end in .png, .pdf or .svg")
        if output.exists() and not arguments.force:
            raise ValueError(f"{output} already exists; choose another --output, or give --force")
        draw(arguments.files, arguments.columns).savefig(output, dpi=110)
    except (OSError, ValueError) as error:
        print(f"plot: error: {error}", file=sys.stderr)
        return 2
    print(output)
    return 0


if __name__ == "__main__":
    sys.exit(main())
