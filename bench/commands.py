"""Times whole commands."""

import os
import shutil
import subprocess
import sys
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    bytes: float
    output: str


# A process counts the memory of the one that started it, so a small one starts the command.
STARTER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.spawnvp(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
print(status, time.perf_counter() - start, usage.ru_maxrss * 1024)
"""


def measure(command: list[str]) -> Cost:
    """The wall time of a command, the most memory that it held, and what it printed."""
    environment = {**os.environ, "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    starter = [sys.executable, "-S", "-c", STARTER, *command]
    printed = subprocess.run(starter, stdout=subprocess.PIPE, text=True, env=environment, check=True).stdout
    output, _, report = printed.rstrip().rpartition("\n")
    status, seconds, size = map(float, report.split())
    if status != 0:
        sys.exit(f"{' '.join(command)} failed")
    return Cost(seconds, size, output)


def fastest(commands: list[list[str]], rounds: int) -> list[Cost]:
    """The quickest run of each command. They take turns, so that a busy spell meets them all."""
    costs = [[measure(command) for command in commands] for _ in range(rounds)]
    return [min(own) for own in zip(*costs)]


def gains(command: list[str]) -> str:
    """What a second thread gains, and a second rank."""
    commands = [[*command, "--threads", "1"], [*command, "--threads", "2"]]
    if shutil.which("mpirun"):
        commands += [["mpirun", "-n", "2", *commands[0]], ["mpirun", "-n", "2", command[0], "--version"]]
    alone, threads, *ranks = (cost.seconds for cost in fastest(commands, 3))
    return f"{alone / threads:.2f}" + (f", {alone / (ranks[0] - ranks[1]):.2f}" if ranks else "")
