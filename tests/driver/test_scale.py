"""The equation has no scale of its own, so no default may have one."""
import math
import random

from command import SMALL, DriverTest, Table

# Sizes are counts, which have no unit: small ones keep the test quick, and all else is left to its default.
METHODS = [
    "--nf 48 --nz 32",
    "--refine --nf 32 --nz 32",
    "--nf 16 --nz 12 --stepper euler --sum table",
    "--method particles --particles 2000",
    "--method particles --particles 2000 --bins cylindrical",
]


def rescaled(s, beta=4.0, times=(1.0, 1.15)):
    """The paper's problem, with momenta times s."""
    at = ",".join(repr(time / s) for time in times)
    return f"--mass {0.1 * s!r} --alpha {2 / s**2!r} --beta {beta / s**2!r} --times {at}"


def scales(seed):
    generator = random.Random(seed)
    return [1e-6, 1e6, 10 ** generator.uniform(-6, 0), 10 ** generator.uniform(0, 6)]


class Scale(DriverTest):
    def assertSameRatio(self, found, expected, tolerance):
        noise = 0.0
        if "attempts" in found.tail:
            noise = 4 * math.hypot(found["PL_over_PT_err"][-1], expected["PL_over_PT_err"][-1])
        ratio = expected["PL_over_PT"][-1]
        self.assertAlmostEqual(found["PL_over_PT"][-1], ratio, delta=noise + tolerance * ratio)

    def test_a_rescaled_problem_gives_the_same_ratio_with_every_method(self):
        for seed, method in enumerate(METHODS):
            expected = self.table(f"{method} {rescaled(1)}")
            for s in scales(seed):
                with self.subTest(method=method, s=s):
                    found = self.table(f"{method} {rescaled(s)}")
                    self.assertSameRatio(found, expected, 3e-4)
                    self.assertClose([n / s**3 for n in found["n"]], expected["n"], 1e-4)

    def test_a_rescaled_isotropic_gas_condenses_alike(self):
        method = "--method isotropic --nf 128"
        expected = self.table(f"{method} {rescaled(1, beta=0)}")
        for s in scales(10):
            found = self.table(f"{method} {rescaled(s, beta=0)}")
            self.assertClose([n / s**3 for n in found["n_c"]], expected["n_c"], 2e-3)
            self.assertClose([p / s**4 for p in found["P_L"]], expected["P_L"], 3e-4)

    def test_a_rescaled_table_gives_the_same_ratio(self):
        def run(s):
            rows = [f"{k / 10 * s!r} {50 * math.exp(-k / 3)!r}\n" for k in range(80)]
            (self.folder / "f.txt").write_text("p f\n" + "".join(rows))
            times = f"{1 / s!r},{1.15 / s!r}"
            return self.table(f"--nf 48 --nz 32 --initial f.txt --mass {0.2 * s!r} --times {times}")

        expected = run(1)
        for s in scales(11):
            self.assertSameRatio(run(s), expected, 3e-4)

    def test_a_dilute_gas_depends_on_g4_times_f0_alone(self):
        generator = random.Random(12)
        for method in METHODS[:4]:
            expected = self.table(f"{method} --statistics boltzmann --f0 1 --g4 1e4 --times 1,2")
            for f0 in [1e-12, 10 ** generator.uniform(-10, -5)]:
                with self.subTest(method=method, f0=f0):
                    found = self.table(f"{method} --f0 {f0!r} --g4 {1e4 / f0!r} --times 1,2")
                    self.assertSameRatio(found, expected, 1e-3)

    def test_a_dilute_isotropic_gas_depends_on_g4_times_f0_alone(self):
        """The Gaussian is not thermal, so its pressure relaxes, and in a box only by collisions."""
        method = "--method isotropic --nf 128 --mass 1 --times 0,5"
        expected = self.table(f"{method} --statistics boltzmann --f0 1 --g4 1e6")["P_L"]
        self.assertGreater(abs(expected[1] / expected[0] - 1), 1e-3)
        for statistics, f0 in [("bose", 1e-12), ("fermi", 10 ** random.Random(13).uniform(-10, -5))]:
            found = self.table(f"{method} --statistics {statistics} --f0 {f0!r} --g4 {1e6 / f0!r}")["P_L"]
            self.assertClose([found[1] / found[0] - 1], [expected[1] / expected[0] - 1], 1e-2)

    def test_the_default_seed_does_not_outweigh_a_dilute_gas(self):
        """Particles, which need no seed, give 0.176."""
        table = self.table("--f0 1e-3 --g4 1e7 --cutoff 3 --nf 64 --nz 64 --times 1,2")
        self.assertClose(table["PL_over_PT"][1:], [0.176], 0.02)

    def test_the_default_times_move_by_powers_of_ten(self):
        free = "--nf 16 --nz 12 --g4 0 --geometry box --mass 0"
        for alpha, first in [(1, 1), (2e4, 100), (2e-6, 1e-3)]:
            times = self.table(f"{free} --alpha {alpha} --beta 0")["tau"]
            self.assertClose([times[0], times[20], times[40]], [first, 10 * first, 100 * first], 1e-12)

    def test_a_snapshot_brings_its_time_and_its_cutoff(self):
        self.table(f"{SMALL} --g4 0 --times 9,10 --snapshots s")
        again = "--nf 32 --nz 24 --mass 0.3 --initial s/0001.txt"
        table = self.table(f"{again} --geometry box --g4 0")
        self.assertEqual((table["tau"][0], table.head["cutoff"]), (10, "4"))
        self.assertIn("holds f at time 10", self.call(f"{again} --times 1").stderr)

    def test_a_cutoff_that_defines_the_run_stays_with_a_warning_where_it_does_not_fit(self):
        for options in ["--statistics classical", "--statistics csa --geometry box", "--scheme paper"]:
            for s, warns in [(1.3, False), (0.3, True), (3, True)]:
                result = self.call(f"{options} --nf 32 --nz 12 {rescaled(s, times=[1])}")
                self.assertEqual(Table(result.stdout).head["cutoff"], "5")
                self.assertEqual("give --cutoff" in result.stderr, warns, result.stderr)

    def test_a_snapshot_of_particles_holds_the_gas_at_any_scale(self):
        for s in [1e-3, 1e3]:
            options = f"--method particles --particles 2e4 {rescaled(s, times=[1])}"
            table = self.table(f"{options} --snapshots s --snapshot-extra volume --force")
            sites = Table((self.folder / "s/0000.txt").read_text())
            self.assertClose([sum(v * f for v, f in zip(sites["volume"], sites["f"]))], table["n"], 0.03)
