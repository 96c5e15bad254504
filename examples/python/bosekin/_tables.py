"""The tables that the command writes and reads."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass
class Table:
    """The ``name = value`` lines of a table or a snapshot, and its columns."""

    settings: dict[str, str]
    columns: dict[str, Array]

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]

    def error(self, name: str) -> Array | None:
        """The errors of a column, if it has any."""
        return self.columns.get(name + "_err")

    def text(self) -> str:
        """As in a file, with every digit."""
        head = [f"# {name} = {value}" for name, value in self.settings.items()]
        rows = zip(*(column.tolist() for column in self.columns.values()), strict=True)
        return "\n".join(
            [*head, "# " + " ".join(self.columns), *(" ".join(map(repr, row)) for row in rows), ""]
        )


def read_table(path: Path) -> Table:
    """Reads what the command wrote."""
    settings: dict[str, str] = {}
    names: list[str] = []
    rows: list[list[float]] = []
    for number, line in enumerate(path.read_text(errors="replace").splitlines(), start=1):
        if line.startswith("#") and " = " in line:
            name, value = line[1:].split(" = ", 1)
            settings[name.strip()] = value
        elif line.startswith("#"):
            names = names if rows else line[1:].split()
        elif line.strip():
            try:
                rows.append([float(word) for word in line.split()])
            except ValueError:
                raise ValueError(f"{path}, line {number}: it must hold only numbers") from None
            if len(rows[-1]) != len(names):
                raise ValueError(
                    f"{path}, line {number}: {len(rows[-1])} numbers, but {len(names)} column names"
                )
    if not rows:
        raise ValueError(f"{path} has no rows")
    return Table(settings, dict(zip(names, np.array(rows).T, strict=True)))
