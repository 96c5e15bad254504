"""Draws tables of the bosekin command against time, or one snapshot as a map of f."""

import argparse
import sys
from pathlib import Path

from matplotlib.figure import Figure

from bosekin._plots import draw_columns, draw_snapshot
from bosekin._tables import read_table


def draw(paths: list[Path], columns: str | None) -> Figure:
    tables = {str(path).replace("$", r"\$"): read_table(path) for path in paths}
    first = next(iter(tables.values()))
    if "f" not in first.columns:
        return draw_columns(tables, columns.split(",") if columns else [])
    if len(paths) > 1 or columns:
        raise ValueError("a snapshot is drawn alone, and without --columns")
    return draw_snapshot(first)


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
