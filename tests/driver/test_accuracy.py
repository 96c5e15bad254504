"""Long runs, which print their figures: convergence, honest errors, and the lattice against particles."""
import math

from command import DriverTest, Table

TIMES = "--times 1,1.1,1.5,2,3,5,10,20,50"
CHECKED = [1, 1.1, 1.5, 2, 3, 5, 10, 20, 50]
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
    def particles_at_zero_radius(self, options):
        """Linear in the radius."""
        run = f"--method particles --runs 10 {TIMES} {options} --condensate-radius"
        wide, narrow = self.table(f"{run} 0.04"), self.table(f"{run} 0.01")
        self.assertEqual((wide.tail["bound_violations"], narrow.tail["bound_violations"]), ("0", "0"))
        limits = {}
        for name, column in [("PL_over_PT", "PL_over_PT_no_condensate"), ("n_c", "n_c")]:
            limits[name] = [(4 * b - a) / 3 for a, b in zip(wide[column], narrow[column])]
            limits[name + "_err"] = [
                math.hypot(4 * b, a) / 3 for a, b in zip(wide[column + "_err"], narrow[column + "_err"])
            ]
        return limits

    def test_the_default_run_the_refined_run_and_particles_agree(self):
        for options in ["", "--statistics classical"]:
            default, refined = self.table(f"{options} {TIMES}"), self.table(f"--refine {options} {TIMES}")
            particles = self.particles_at_zero_radius(options)
            rows = [refined["tau"].index(tau) for tau in CHECKED]
            print(f"\n{options or 'bose'}: {default.tail}")
            for name, first in [("PL_over_PT", 0), ("n_c", 2)]:
                plain, limit, error = (
                    [column[row] for row in rows]
                    for column in [default[name], refined[name], refined[name + "_err"]]
                )
                print(name, "tau, default, refined, its error, particles, their error")
                for line in zip(CHECKED, plain, limit, error, particles[name], particles[name + "_err"]):
                    print(*(f"{value:.5g}" for value in line))
                with self.subTest(f"{options} {name}"):
                    self.assertClose(limit[first:], particles[name][first:], 0.03)
                    self.assertClose(plain[first:], particles[name][first:], 0.05)
            with self.subTest(f"{options} health"):
                self.assertLess(float(default.tail["n_drift"]), 1e-11)
                self.assertLess(float(default.tail["negative_share"]), 1e-4)
            errors = [refined["PL_over_PT_err"][row] / refined["PL_over_PT"][row] for row in rows]
            print("relative errors of the refined ratio:", *(f"{error:.3f}" for error in errors))
            if not options:  # the paper's case, away from the onset of condensation; see docs/accuracy.md
                self.assertLessEqual(max(errors), 0.02)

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
            size = "--nf 96" if case == "--mass 0" else "--nf 96 --nz 192"
            table = self.table(f"{size} --times 1,2,4 {case} --snapshots s --force")
            zigzag = max(roughness(Table(path.read_text())) for path in (self.folder / "s").iterdir())
            print(f"\n{case}: zigzag {zigzag:.3f}, negative {float(table.tail['negative_share']):.0e}")
            with self.subTest(case):
                self.assertLess(zigzag, 0.1)
                self.assertLess(float(table.tail["negative_share"]), 1e-4)
