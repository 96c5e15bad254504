"""Runs of the bosekin command, kept so that studies share them and a stopped one goes on."""
import hashlib
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from bosekin._tables import Table, read_table


class Runner:
    """Each method returns the table of one kind of run, with further options for the physics."""

    def __init__(self, build: Path, quick: bool) -> None:
        self.quick = quick
        self.programs = build / "bin"
        self.folder = build / "paper" / "runs"
        self.folder.mkdir(parents=True, exist_ok=True)
        self.version = self.capture("bosekin", "--version")
        self.used: list[str] = []

    def capture(self, program: str, argument: str) -> str:
        return subprocess.run(
            [self.programs / program, argument], check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    def numbers(self, which: str) -> Table:
        self.used.append(f"paper_numbers {which}")
        path = self.folder / f"{which}.txt"
        path.write_text(self.capture("paper_numbers", which))
        return read_table(path)

    def run(self, options: str, times: Sequence[float]) -> Table:
        options = " ".join(options.split())
        self.used.append(f"bosekin {options}")
        arguments = [*options.split(), "--times", ",".join(f"{time:g}" for time in times)]
        stem = self.folder / hashlib.sha256(repr((self.version, arguments)).encode()).hexdigest()[:16]
        table, partial, checkpoint = (
            stem.with_suffix(suffix) for suffix in (".txt", ".partial", ".checkpoint")
        )
        if not table.exists():
            print(
                f"  {'going on with' if checkpoint.exists() else 'running'} bosekin {options}",
                file=sys.stderr,
            )
            if checkpoint.exists():
                arguments += ["--resume", checkpoint.name]
            subprocess.run(
                [
                    self.programs / "bosekin",
                    *arguments,
                    "--output",
                    partial.name,
                    "--checkpoint",
                    checkpoint.name,
                    "--force",
                ],
                cwd=self.folder,
                check=True,
            )
            partial.rename(table)
            checkpoint.unlink()
        return read_table(table)

    def paper(self, options: str, times: Sequence[float]) -> Table:
        """The paper's deterministic method."""
        return self.run(
            f"--scheme paper --sum table {'--nf 32 --nz 16' if self.quick else ''} {options}", times
        )

    def lattice(self, options: str, times: Sequence[float]) -> Table:
        """The default lattice."""
        return self.run(f"{'--nf 48 --nz 64 --radial-nodes 32' if self.quick else ''} {options}", times)

    def refined(self, options: str, times: Sequence[float]) -> Table:
        """Extrapolated, with errors."""
        return self.run(f"--refine {'--nf 64 --nz 128' if self.quick else ''} {options}", times)

    def particles(
        self, options: str, times: Sequence[float], bins: str = "cylindrical", runs: int = 2
    ) -> Table:
        """The paper's particle method."""
        size = "--particles 3000 --runs 2" if self.quick else "" if runs == 4 else f"--runs {runs}"
        return self.run(f"--method particles --bins {bins} {size} {options}", times)
