"""Prints the table of ratios in docs/performance.md, from one run of the benchmarks and of the command."""
import json
import math
import sys
from pathlib import Path
from typing import Any

import numpy as np

from commands import gains, measure
from mass import mass_rows
from mixtures import mixture_rows
from package import package_rows
from polar import polar_rows
from release import release_rows

SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0}


class Results:
    def __init__(self, path: Path) -> None:
        with open(path) as file:
            entries = json.load(file)["benchmarks"]
        for entry in entries:
            if entry.get("error_occurred"):
                sys.exit(f"{entry['name']}: {entry['error_message']}")
        self.entries: dict[str, Any] = {
            entry["name"].removesuffix("/real_time").removesuffix("/iterations:1"): entry for entry in entries
        }

    def time(self, name: str) -> float:
        return self.counter(name, "real_time") * SECONDS[self.entries[name]["time_unit"]]

    def counter(self, name: str, counter: str) -> float:
        return float(self.entries[name][counter])


def spectral(nf: int, nz: int, nodes: int, threads: int = 1) -> str:
    return f"sum/spectral_{nodes}/{nf}x{nz}/threads:{threads}"


def spectral_flops(rows: int, frequencies: int, nodes: int) -> float:
    """5 n log2(n) for each complex transform, three each way, and 58 for the products at each frequency."""
    transforms = 5 * (math.log2(rows) + math.log2(frequencies) / 2)
    return nodes * rows * frequencies * (3 * transforms + 58)


def shares_of_peak(path: Path) -> str:
    """Of the spectral sum at 64 × 32 and on the default lattice, and of the ring sum if it was timed."""
    if not path.exists():
        return "not built"
    results, median = Results(path), "/real_time_median"
    rates = [
        spectral_flops(64, 64, 128) / results.time(spectral(64, 32, 128) + median),
        spectral_flops(256, 128, 96) / results.time("sum/default" + median),
    ]
    if "rings/flops" + median in results.entries:
        rates.append(results.counter("rings/flops" + median, "flops"))
    return ", ".join(f"{rate / results.counter('machine/flops' + median, 'flops'):.0%}" for rate in rates)


def spectral_rows(results: Results, baseline: float, build: Path) -> dict[str, str]:
    name = spectral(64, 32, 128)
    chains = [
        [(64, 32, 128), (128, 64, 256), (256, 128, 512)],
        [(64, 64, 64), (128, 128, 128), (256, 256, 256)],
    ]
    doublings = [
        results.time(spectral(*b)) / results.time(spectral(*a))
        for chain in chains
        for a, b in zip(chain, chain[1:])
    ]
    speedups = [
        results.time(spectral(*size)) / results.time(spectral(*size, 2))
        for size in [(64, 32, 128), (192, 192, 128)]
    ]
    return {
        "spectral sum, 64 × 32, 128 nodes, one thread": f"B/{baseline / results.time(name):,.0f}, in {results.counter(name, 'bytes') / 1e6:.0f} MB",  # noqa: E501
        "share of the peak: that sum, the default one, the ring sum": shares_of_peak(build / "peak.json"),
        "the first two in a build for AVX2": shares_of_peak(build / "peak-avx2.json"),
        "doubling N_f, N_z and the nodes, to 128 × 64, 256 × 128, 128 × 128, 256 × 256": ", ".join(
            f"{ratio:.1f}" for ratio in doublings
        ),
        "two threads against one, at 64 × 32 and 192 × 192": ", ".join(f"{gain:.2f}" for gain in speedups),
    }


def table_rows(results: Results, baseline: float) -> dict[str, str]:
    one, two = (f"sum/table/64x32/threads:{threads}" for threads in (1, 2))
    size = results.counter(one, "bytes")
    shares = [
        size
        / results.time(name)
        / results.counter(f"machine/bandwidth/threads:{threads}", "bytes_per_second")
        for threads, name in [(1, one), (2, two)]
    ]
    return {
        "table sum, 64 × 32, one thread": f"B/{baseline / results.time(one):.0f}, in {size / 1e9:.2f} GB",
        "the spectral sum against it": f"{results.time(one) / results.time(spectral(64, 32, 128)):.0f}",
        "its share of the measured bandwidth, on one and two threads": ", ".join(
            f"{share:.0%}" for share in shares
        ),
        "its two threads against one": f"{results.time(one) / results.time(two):.2f}",
        "building it, on two threads": f"B/{baseline / results.time('build/table/64x32/threads:2'):.1f}",
    }


def run_rows(results: Results, baseline: float, driver: str, build: Path) -> dict[str, str]:
    refined = measure([driver, "--threads", "2", "--refine"])
    table = np.loadtxt(refined.output.splitlines())
    error = (table[:, 13] / table[:, 6]).max()
    rows = {
        "`--refine`, two threads": f"{refined.seconds / baseline:.2f} B, in {refined.bytes / 1e6:.0f} MB, to {error:.2%}",  # noqa: E501
        "the `--scheme paper` run, two threads": f"B/{baseline / results.time('run/paper/rkc'):.0f}",
        "two threads, and two ranks, against one, for the default run": gains([driver]),
    }
    if (build / "run-avx2.json").exists():
        seconds = Results(build / "run-avx2.json").time("run/default/real_time_median")
        rows["the default run in a build for AVX2"] = f"B/{baseline / seconds:.1f}"
    return rows


def scaling_rows(results: Results) -> dict[str, str]:
    def row(name: str) -> str:
        counters = ("serial", "bytes", "gain_16", "gain_128")
        serial, size, few, many = (results.counter(f"scaling/{name}", counter) for counter in counters)
        return f"{serial:.1%}; {size / 1e3:.0f} kB; {few:.1f}, {many:.1f}"

    return {
        f"{name}: serial share; bytes for each evaluation; modelled gain on 16 and 128 cores": row(name)
        for name in ("spectral", "default", "rings", "gluons")
    }


def isotropic_rows(results: Results) -> dict[str, str]:
    names = [f"isotropic/running/{n}" for n in (256, 512, 1024, 2048, 4096)]
    steps = list(zip(names, names[1:]))
    return {
        "isotropic sum, each doubling from 256 to 4096: time": ", ".join(
            f"{results.time(b) / results.time(a):.1f}" for a, b in steps
        ),
        "the same: memory": ", ".join(
            f"{results.counter(b, 'bytes') / results.counter(a, 'bytes'):.1f}" for a, b in steps
        ),
        "the plain triple sum against it, at 512": f"{results.time('isotropic/plain/512') / results.time(names[1]):.0f}",  # noqa: E501
    }


def graded_rows(results: Results, baseline: float) -> dict[str, str]:
    onset, end = (results.time(f"graded/to_t_{t}") for t in ("300", "1e8"))
    return {
        "graded mesh, through the onset to t = 300, one thread": f"B/{baseline / onset:.0f}",
        "going on to t = 10⁸, against that": f"{end / onset:.2f}",
    }


def particle_rows(results: Results, baseline: float, driver: str) -> dict[str, str]:
    small, medium, large = (results.time(f"particles/to_tau_50/{10**power}") for power in (4, 5, 6))
    one_run = [
        driver,
        "--method",
        "particles",
        "--runs",
        "1",
        "--threads",
        "1",
        "--times",
        "1,1.01",
        "--particles",
    ]
    few, many = (measure([*one_run, count]).bytes for count in ("1e5", "1e6"))
    return {
        "10⁵ particles to τ = 50, one thread": f"{medium / baseline:.2f} B",
        "ten times the particles, from 10⁴ and from 10⁵": f"{medium / small:.1f}, {large / medium:.1f}",
        "memory for each further particle": f"{(many - few) / 9e5:.0f} bytes",
        "the paper's single bound against `ShellPairs`": f"{results.time('particles/single_bound') / results.time('particles/shell_pairs'):,.0f}",  # noqa: E501
    }


def reading_rows(results: Results) -> dict[str, str]:
    names = [name for name in results.entries if name.startswith("tables/")]
    ratios = [results.counter(name, "ratio") for name in names]
    times = [1e3 * results.counter(name, "usual_seconds") for name in names]
    return {
        "reading an initial table of 20,000 points, in any form": f"{min(times):.0f} to {max(times):.0f} ms",
        "ten times the points": f"{min(ratios):.1f} to {max(ratios):.1f}",
    }


def main(build: Path) -> None:
    results, driver = Results(build / "bench.json"), str(build / "bin/bosekin")
    baseline = results.time("baseline/64x32")
    rows = {
        "B": f"{baseline:.1f} s, with {results.counter('machine/flops', 'lanes'):.0f} doubles in a register"
    }
    rows |= spectral_rows(results, baseline, build) | table_rows(results, baseline)
    old_driver = str(build / "release-1.0.0/build/bin/bosekin")
    rows |= release_rows(baseline, driver, old_driver, build / "time-error.png")
    rows |= package_rows(driver, results.time(spectral(64, 32, 128)))
    rows |= run_rows(results, baseline, driver, build) | scaling_rows(results)
    rows |= isotropic_rows(results) | graded_rows(results, baseline) | mixture_rows(baseline)
    rows |= particle_rows(results, baseline, driver) | reading_rows(results) | mass_rows(driver)
    rows |= polar_rows(baseline, driver, results.entries, build / "rings-time-error.png")
    print("| what | measured |\n|---|---|")
    for what, measured in rows.items():
        print(f"| {what} | {measured} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
