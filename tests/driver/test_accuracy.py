"""Long runs, which print their figures: small and honest errors, and a smooth f."""

import math
from pathlib import Path

from command import DriverTest, Table

DATA = Path(__file__).resolve().parent / "data"
OBSERVABLES = "n energy n_c P_L P_T PL_over_PT beta_eff".split()


def roughness(snapshot):
    """The largest zigzag of ln f over the first sites of any column, where f is not negligible."""
    columns, worst, peak = {}, 0, max(snapshot["f"])
    for _, pz, f, _ in snapshot.rows:
        columns.setdefault(pz, []).append(f)
    for f in columns.values():
        if len(f) >= 8 and min(f[:8]) > 1e-3 * peak:
            slopes = [math.log(b / a) for a, b in zip(f[:7], f[1:8])]
            worst = max([worst, *(min(abs(a), abs(b)) for a, b in zip(slopes, slopes[1:]) if a * b < 0)])
    return worst


class Accuracy(DriverTest):
    def test_the_default_run_loses_energy_by_the_work_of_its_longitudinal_pressure(self):
        """Simpson's rule in ln(tau), over each tenth of the run."""
        step = math.log(50) / 200
        times = ",".join(str(math.exp(k * step)) for k in range(201))
        weights = [1, *[4, 2] * 9, 4, 1]
        for statistics in ["bose", "classical"]:
            table = self.table(f"--statistics {statistics} --times {times}")
            energy, work = ([a * b for a, b in zip(table["tau"], table[name])] for name in ["energy", "P_L"])
            starts = range(0, 200, 20)
            lost = [energy[k] - energy[k + 20] for k in starts]
            done = [step / 3 * sum(w * p for w, p in zip(weights, work[k:])) for k in starts]
            print(f"\n{statistics}, energy lost over work:", *(f"{a / b:.5f}" for a, b in zip(lost, done)))
            with self.subTest(statistics):
                self.assertClose(lost, done, 1e-3)

    def test_the_default_lattice_is_as_near_to_the_limit_as_the_manual_says(self):
        # The distances in docs/accuracy.md. Another build may move one by twice the time tolerance, 0.06%.
        for case, distance in [
            ("", 0.0033),
            ("--statistics classical", 0.0036),
            ("--mass 0.02 --f0 0.5 --g4 2000", 0.0069),
            ("--mass 0.02 --f0 0.3 --g4 2000 --beta 1 --statistics fermi", 0.0059),
            ("--mass 0.07 --f0 60 --g4 20 --beta 8", 0.0083),
            ("--mass 0.3 --f0 150 --g4 0.5 --alpha 3", 0.0017),
            ("--mass 1 --f0 300 --g4 120 --beta 2", 0.0013),
        ]:
            default, limit = self.table(case), self.table(f"{case} --refine")
            ratio = limit["PL_over_PT"]
            off = max(abs(a / b - 1) for a, b in zip(default["PL_over_PT"], ratio))
            error = max(a / b for a, b in zip(limit["PL_over_PT_err"], ratio))
            print(f"\n{case or 'the paper'}: {off:.2%} from the limit, whose error is up to {error:.2%}")
            with self.subTest(case):
                self.assertLess(off, distance + 6e-4)
                self.assertLess(float(default.tail["negative_share"]), 1e-6)
                if not case:
                    self.assertLess(error, 0.006)

    def test_weak_coupling_agrees_with_particles_and_gets_no_warning(self):
        particles = Table((DATA / "weak-coupling.txt").read_text()).rows
        result = self.call("--g4 0.5 --times " + ",".join(str(row[0]) for row in particles))
        self.assertEqual(result.stderr, "")
        for found, (_, expected, error) in zip(Table(result.stdout)["PL_over_PT"], particles, strict=True):
            self.assertLess(abs(found - expected), 0.01 * expected + 2 * error)

    def test_a_finer_run_falls_inside_the_errors(self):
        for case in [
            "--g4 200",
            "--mass 1 --f0 500",
            "--beta 12",
            "--statistics classical --f0 50",
            "--geometry box --beta 1.2 --f0 20",
            "--statistics fermi --f0 1 --g4 2e4 --mass 0",
            "--g4 15",
            "--mass 0.3 --f0 250 --condensate 0.1",
            "--alpha 1.5 --beta 0.5 --f0 40",
            "--statistics classical --mass 0.5 --f0 200 --g4 20",
            "--statistics boltzmann --f0 2 --g4 1e4",
            "--geometry box --mass 0.4 --beta 6 --g4 25",
            "--mass 0.6 --f0 400 --condensate 0.3 --g4 30",
            "--mass 0.2 --f0 60 --beta 2 --g4 120",
            "--statistics boltzmann --f0 1 --g4 4e4 --mass 0.5 --beta 1",
            "--statistics classical --mass 0.25 --f0 150 --condensate 0.05 --beta 7",
            "--statistics fermi --f0 0.8 --g4 5e4 --mass 0.3 --alpha 1",
            "--geometry box --mass 0.2 --f0 60 --beta 3 --condensate 0.02",
        ]:
            run = f"--times 1,1.5,3,10 {case}"
            refined = self.table(f"{run} --refine --nf 128 --nz 128")
            finer = self.table(f"{run} --nf 256 --nz 256 --radial-nodes 192 --tolerance 2e-5")
            used = [
                (abs(a - b) / error, name)
                for name in OBSERVABLES
                for a, b, error in zip(finer[name], refined[name], refined[name + "_err"])
                if a != b
            ]
            print(f"\n{case}: the finer run uses at most {max(used)[0]:.2f} of an error ({max(used)[1]})")
            with self.subTest(case):
                self.assertLessEqual(max(used)[0], 1)

    def test_f_stays_smooth_and_positive_away_from_the_paper_s_case(self):
        for case in [
            "--mass 0 --f0 5 --g4 2e3",
            "--mass 0",
            "--mass 0.4",
            "--mass 0.4 --condensate 0",
            "--mass 0.4 --g4 1",
            "--mass 0.4 --g4 2e3",
            "--mass 2 --f0 3e5",
            "--mass 2 --f0 3e3 --g4 5 --condensate 0",
        ]:
            size = "--nf 96" if case.split()[1] == "0" else "--nf 96 --nz 192"
            table = self.table(f"{size} --times 1,2,4 {case} --snapshots s --force")
            zigzag = max(roughness(Table(path.read_text())) for path in (self.folder / "s").iterdir())
            print(f"\n{case}: zigzag {zigzag:.3f}, negative {float(table.tail['negative_share']):.0e}")
            with self.subTest(case):
                self.assertLess(zigzag, 0.1)
                self.assertLess(float(table.tail["negative_share"]), 1e-4)
