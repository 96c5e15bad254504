"""What the Python package adds to the time of the library."""

import sys
import timeit

import bosekin
from commands import fastest


def package_rows(driver: str, collision_seconds: float) -> dict[str, str]:
    """`collision_seconds` is the time of the collision term at 64 × 32, in C++."""
    both = [[driver, "--threads", "2"], [sys.executable, "-c", "import bosekin; bosekin.solve(threads=2)"]]
    command, solve = (cost.seconds for cost in fastest(both, 2))
    # A whole call on a lattice with next to no work bounds what Python adds to any call.
    lattice = bosekin.Lattice(4, 2)
    collision, values = bosekin.Collision(lattice, radial_nodes=1, threads=1), bosekin.State(lattice).values
    call = min(timeit.repeat(lambda: collision.rate(values), number=1000)) / 1000
    return {
        "the default run from Python, start-up included, against the command": f"{solve / command:.2f}",
        "what Python adds to a call of the collision term at 64 × 32": f"{call / collision_seconds:.2%}",
    }
