"""What the thermal mass costs: whole runs on two threads, against a fixed mass on the same lattice."""

import re

from commands import measure

# The options of both runs, then those of each. The fixed mass is the paper's, or about the thermal one.
CASES = [
    ("", "--thermal-mass", ""),
    ("", "--thermal-mass", "--mass 0.5"),
    ("--times log:1:10:11", "--thermal-mass --lambda 0.3", "--mass 0.25"),
]


def mass_rows(driver: str) -> dict[str, str]:
    ratios = []
    for both, thermal, fixed in CASES:
        command = [driver, "--threads", "2", *both.split()]
        moving = measure([*command, *thermal.split()])
        lattice = re.findall(r"^# (nf|nz|cutoff|pz-cutoff|radial-nodes) = (.*)$", moving.output, re.M)
        still = measure([*command, *fixed.split(), *(f"--{name}={value}" for name, value in lattice)])
        ratios.append(f"{moving.seconds / still.seconds:.2f}")
    what = "the thermal mass against m = 0.1 and 0.5 on its lattice; with a condensate, against m = 0.25"
    return {what: ", ".join(ratios)}
