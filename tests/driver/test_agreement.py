"""Long runs, which print their figures: the lattice against particles on the paper's case."""

import math

from command import DriverTest

CHECKED = [1, 1.1, 1.5, 2, 3, 5, 10, 20, 50]
TIMES = "--times " + ",".join(map(str, CHECKED))
WIDER = "--cutoff 7.5 --pz-cutoff 4 --nf 384 --nz 330 --radial-nodes 144"  # at the default's spacings


class Agreement(DriverTest):
    def particles_at_zero_radius(self, options):
        """At these radii, the bias goes as the square."""
        run = f"--method particles --particles 2e5 {TIMES} {options} --condensate-radius"
        wide, narrow = self.table(f"{run} 0.02 --runs 4"), self.table(f"{run} 0.01 --runs 10 --seed 2")
        self.assertEqual((wide.tail["bound_violations"], narrow.tail["bound_violations"]), ("0", "0"))
        limits = {}
        for name, column in [("PL_over_PT", "PL_over_PT_no_condensate"), ("n_c", "n_c")]:
            limits[name] = [(4 * b - a) / 3 for a, b in zip(wide[column], narrow[column])]
            limits[name + "_err"] = [
                math.hypot(4 * b, a) / 3 for a, b in zip(wide[column + "_err"], narrow[column + "_err"])
            ]
        return limits

    def assertWithin(self, claim, lattice, particles, errors):
        """The claim holds on average, and at each time up to the noise of the particles."""
        differences = [a / b - 1 for a, b in zip(lattice, particles, strict=True)]
        print("differences:", *(f"{difference:+.2%}" for difference in differences))
        self.assertLessEqual(abs(sum(differences)) / len(differences), claim, differences)
        for difference, value, error in zip(differences, particles, errors):
            self.assertLessEqual(abs(difference), claim + 2 * error / value, differences)

    def test_the_default_run_the_refined_run_and_particles_agree(self):
        # The classical lattice's own error is over 0.4% from tau = 3.
        for options, claims in [("", [0.004, 0.01]), ("--statistics classical", [0.013, 0.013])]:
            run = f"{options} {TIMES}"
            default, refined, wider = (self.table(f"{more} {run}") for more in ["", "--refine", WIDER])
            particles = self.particles_at_zero_radius(options)
            print(f"\n{options or 'bose'}: {default.tail}")
            for name, first in [("PL_over_PT", 0), ("n_c", 2)]:
                plain, error = default[name], refined[name + "_err"]
                limit = [a + b - c for a, b, c in zip(refined[name], wider[name], plain)]
                theirs = particles[name], particles[name + "_err"]
                print(name, "tau, default, refined, its error, with the wider cutoff, particles, their error")
                for line in zip(CHECKED, plain, refined[name], error, limit, *theirs):
                    print(*(f"{value:.5g}" for value in line))
                with self.subTest(f"{options} {name}"):
                    for lattice, claim in zip([limit, plain], claims):
                        self.assertClose(lattice[first:], particles[name][first:], 0.03)
                        if name == "PL_over_PT":
                            self.assertWithin(claim, lattice, *theirs)
            with self.subTest(f"{options} health"):
                self.assertLess(float(default.tail["n_drift"]), 1e-11)
                self.assertLess(float(default.tail["negative_share"]), 1e-4)
            errors = [a / b for a, b in zip(refined["PL_over_PT_err"], refined["PL_over_PT"])]
            print("relative errors of the refined ratio:", *(f"{error:.3f}" for error in errors))
            if not options:
                self.assertLessEqual(max(errors), 0.01)
