"""Takes a mixture through its outputs, on one level of accuracy or three, and keeps its checkpoints."""

from __future__ import annotations

import os
import time
from collections.abc import Callable

import numpy as np

from ._checks import wrong
from ._engine import core
from ._errors import RunError, interrupted, warn_of
from ._mixture_result import MixtureResult, MixtureState, SpeciesState, columns_of
from ._progress import Progress
from ._tables import Array

_SAVE_EVERY = 60.0  # seconds


def _path_of(name: str, value: object, expected: str) -> str:
    if not isinstance(value, str | os.PathLike):
        raise wrong(name, value, expected)
    return os.fsdecode(value)


class Checkpoints:
    """The saved run at each output of each level, and after the last step: all that a result needs."""

    def __init__(self, checkpoint: object, resume: object) -> None:
        self.saved: dict[str, Array] = {}
        source = None
        if isinstance(resume, MixtureResult):
            self.saved = dict(resume._saved)
        elif resume is not None:
            source = _path_of("resume", resume, "a path or a MixtureResult")
            self.saved = core.read_mixture(source)
        self._path = None if checkpoint is None else _path_of("checkpoint", checkpoint, "a path")
        if self._path is not None and os.path.lexists(self._path):
            if source is None or not os.path.samefile(source, self._path):
                raise FileExistsError(
                    f"{self._path} exists, but a checkpoint must be new, or be `resume` too"
                )
        self._due = 0.0

    def write(self, when_due: bool = False) -> None:
        """Replaces the file, if there is to be one."""
        if self._path is not None and not (when_due and time.monotonic() < self._due):
            core.write_mixture(self._path, self.saved)
            self._due = time.monotonic() + _SAVE_EVERY


class Level:
    """One run."""

    def __init__(self, run: core.MixtureRun, number: int, kept: Checkpoints, outputs: list[float]) -> None:
        self.run, self.states = run, list[MixtureState]()
        self._number, self._kept, self._outputs = number, kept, outputs
        for row, clock in enumerate(outputs):
            if (saved := kept.saved.get(f"{number}/{row}")) is None:
                break
            run.restore(saved)
            if run.clock() != clock:
                raise ValueError(f"the saved run has an output at {run.clock()}, but it must be at {clock}")
            self._observe()
        if (saved := kept.saved.get(f"{number}/last")) is not None:
            run.restore(saved)

    def _observe(self) -> None:
        fields = self.run.state()
        fields["species"] = {one["name"]: SpeciesState(**one) for one in fields["species"]}
        self.states.append(MixtureState(**fields))

    def _work(self, clock: float) -> float:
        reached = self.run.work(clock)
        self._kept.saved[f"{self._number}/last"] = saved = self.run.save()
        if reached == clock:
            self._kept.saved[f"{self._number}/{len(self.states)}"] = saved
        self._kept.write(when_due=True)
        return reached

    def finish(self, progress: Progress) -> None:
        """Goes through the outputs that remain."""
        try:
            for clock in self._outputs[len(self.states) :]:
                progress.follow(self._work, clock)
                self._observe()
        finally:
            self._kept.write()


def _refined(tables: list[dict[str, Array]], accuracy: float) -> dict[str, Array]:
    fine, medium, coarse = tables
    values, errors = {}, {}
    for name in fine:
        levels = zip(coarse[name], medium[name], fine[name], strict=True)
        limits = [core.limit_of(*three, accuracy) for three in levels]
        values[name], errors[name + "_err"] = np.array(limits).T.copy()
    return values | errors


def solve_levels(
    start: Callable[[float], core.MixtureRun],
    accuracies: list[float],
    outputs: list[float],
    clock: str,
    kept: Checkpoints,
    quiet: bool,
) -> MixtureResult:
    """The finest level goes first, so that a result which is cut short holds no coarse numbers."""
    levels = [Level(start(accuracies[0]), 0, kept, outputs)]

    def result(finished: bool) -> MixtureResult:
        tables = [columns_of(level.states) for level in levels]
        columns = _refined(tables, accuracies[0]) if finished and len(tables) > 1 else tables[0]
        doubts: dict[str, str] = {}
        warn_of(levels[0].run.doubts(), doubts)
        return MixtureResult(
            columns, clock, kept.saved, levels[0].states, doubts, levels[0].run.steps(), finished
        )

    try:
        with Progress(outputs[-1], quiet, clock) as progress:
            levels[0].finish(progress)
            for number, accuracy in enumerate(accuracies[1:], start=1):
                levels.append(Level(start(accuracy), number, kept, outputs))
                levels[-1].finish(progress)
    except KeyboardInterrupt:
        raise interrupted(levels[-1].run.clock(), result(False)) from None
    except RunError as error:
        error.result = result(False)
        raise
    return result(True)
