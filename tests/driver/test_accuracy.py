"""Long runs, which print their figures: convergence, honest errors, and the lattice against particles."""
import math

from command import DriverTest, Table

TIMES = "--times 1,1.1,1.5,2,3,5,10,20,50"
OBSERVABLES = "n energy n_c P_L P_T PL_over_PT beta_eff".split()


def percent(found, expected):
    return " ".join(f"{100 * (a / b - 1):+.1f}" for a, b in zip(found, expected))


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
    def test_the_default_and_the_refined_run_reach_the_continuum(self):
        for statistics in ["bose", "classical"]:
            default = self.table(f"{TIMES} --statistics {statistics}")
            refined = self.table(f"{TIMES} --statistics {statistics} --refine")
            errors = [error / value for value, error in zip(refined["PL_over_PT"], refined["PL_over_PT_err"])]
            print(
                f"\n{statistics}: refined",
                *(f"{value:.5f}" for value in refined["PL_over_PT"]),
                "\n  error %",
                *(f"{100 * error:.1f}" for error in errors),
                "\n  default %",
                percent(default["PL_over_PT"], refined["PL_over_PT"]),
                default.tail,
            )
            self.assertLess(max(errors), 0.02)
            self.assertClose(default["PL_over_PT"], refined["PL_over_PT"], 0.05)
            self.assertLess(float(default.tail["n_drift"]), 1e-11)
            self.assertLess(float(default.tail["negative_share"]), 1e-4)

    def test_a_finer_run_falls_inside_the_errors(self):
        for case in [
            "--g4 200",
            "--mass 1 --f0 500",
            "--beta 12",
            "--statistics classical --f0 50",
            "--geometry box --beta 1.2 --f0 20",
            "--statistics fermi --f0 1 --g4 2e4 --mass 0",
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
            table = self.table(f"--nf 96 --nz 192 --times 1,2,4 {case} --snapshots s --force")
            zigzag = max(roughness(Table(path.read_text())) for path in (self.folder / "s").iterdir())
            print(f"\n{case}: zigzag {zigzag:.3f}, negative {float(table.tail['negative_share']):.0e}")
            with self.subTest(case):
                self.assertLess(zigzag, 0.1)
                self.assertLess(float(table.tail["negative_share"]), 1e-4)
