"""A scan over the coupling, on several processes."""

from concurrent.futures import ProcessPoolExecutor

import bosekin


def run_at(g4: float) -> bosekin.Result:
    return bosekin.solve(g4=g4, times="log:1:10:21", nf=96, nz=110, threads=1, states=False, quiet=True)


if __name__ == "__main__":
    couplings = [15, 30, 60, 120]
    with ProcessPoolExecutor() as pool:
        runs = {f"$g^4$ = {g4}": run for g4, run in zip(couplings, pool.map(run_at, couplings))}
    bosekin.plot(runs, "PL_over_PT").savefig("coupling_scan.png")
