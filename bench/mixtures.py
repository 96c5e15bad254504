"""What mixtures cost, on one thread: the two examples, and more and more processes."""

import runpy
import timeit
from pathlib import Path

import bosekin

EXAMPLES = Path(__file__).resolve().parents[1] / "examples/python/mixtures"


def seconds(gas: bosekin.Mixture, end: float) -> float:
    """At the accuracy of the examples."""
    return min(
        timeit.repeat(lambda: gas.solve(end, accuracy=1e-3, threads=1, quiet=True), number=1, repeat=2)
    )


def among_baths(count: int) -> bosekin.Mixture:
    """A species that relaxes at the same total rate on any number of baths, and so in the same steps."""
    gas = bosekin.Mixture(bosekin.GivenSpace(scale_factor=lambda t: t**0.5, time=1))
    one = gas.species("one", "fermi", mass=1, start=bosekin.ThermalStart(2))
    for number in range(count):
        bath = gas.bath(f"bath{number}", "bose", temperature=lambda now: 1 / now.scale_factor)
        gas.add([one, bath], [one, bath], 1e3 / count)
    return gas


def mixture_rows(baseline: float) -> dict[str, str]:
    neutrinos = seconds(runpy.run_path(str(EXAMPLES / "neutrinos.py"))["universe"](), 700)
    freeze_out = seconds(runpy.run_path(str(EXAMPLES / "freeze_out.py"))["dark_matter"](), 100 / 40)
    few, more, many = (seconds(among_baths(count), 10) for count in (2, 4, 8))
    return {
        "neutrino decoupling, one thread": f"B/{baseline / neutrinos:.0f}",
        "freeze-out below threshold, one thread": f"B/{baseline / freeze_out:.0f}",
        "doubling the processes of a mixture, to 4 and to 8": f"{more / few:.2f}, {many / more:.2f}",
    }
