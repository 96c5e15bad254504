"""Warnings, stops and advice."""
import re

from command import SMALL, DriverTest, Table


class Doubts(DriverTest):
    def test_the_warnings_do_not_depend_on_the_output_times(self):
        run = "--nf 32 --nz 20 --cutoff 2.5 --f0 10 --g4 1e4"
        few, many = (self.call(f"{run} --times {times}") for times in ["1,30", "log:1:30:25"])
        self.assertIn("raise --cutoff", few.stderr)
        self.assertCountEqual(*(re.sub(r"[\d.]+", "", each.stderr).splitlines() for each in (few, many)))
        self.assertClose(*([float(Table(each.stdout).tail["cutoff_share"])] for each in (few, many)), 0.01)

    def test_the_doubt_about_n_c_near_its_onset_covers_its_error(self):
        # From an independent solver on a graded mesh, good to 0.5%.
        right = {50: 0.00455, 70: 0.023843, 100: 0.032789}
        box = "--method isotropic --mass 0.5 --f0 20"
        for size in ["--nf 128", "--nf 512"]:
            result = self.call(f"{box} {size} --times 0,50,70,100")
            doubt = float(re.search(r"n_c is uncertain by (\S+)", result.stderr)[1])
            error = max(abs(a - b) for a, b in zip(Table(result.stdout)["n_c"][1:], right.values()))
            self.assertTrue(error < doubt < 5 * error, (error, doubt))
        self.assertEqual(self.call(f"{box} --nf 512 --times 0,20").stderr, "")
        underpopulated = "--method isotropic --nf 256 --mass 0.5 --f0 1 --g4 5e3"
        self.assertEqual(self.call(f"{underpopulated} --times 0,100").stderr, "")

    def test_a_gas_that_reaches_the_last_columns_gets_a_warning(self):
        run = f"{SMALL} --times 1,1.2 --f0 5 --pz-cutoff"
        self.assertIn("raise --pz-cutoff", self.call(f"{run} 0.8").stderr)
        self.assertNotIn("pz-cutoff", self.call(f"{run} 2.5").stderr)
        self.assertClose(self.table(f"{run} 2.5")["P_L"], self.table(f"{run} 0")["P_L"], 1e-3)

    def test_a_classical_gas_that_crowds_the_lowest_rows_is_doubted_before_it_is_far_off(self):
        # By --refine, this gas is up to 3.3% off on its default lattice.
        run = "--statistics classical --mass 0.4 --f0 40 --g4 600 --pz-cutoff 2.4 --times"
        self.assertIn("over 1% off", self.call(f"{run} 1,1.8").stderr)
        self.assertEqual(self.call(f"{run} 1,1.02").stderr, "")

    def test_close_or_late_times_stop_no_method(self):
        for method in [SMALL, "--method isotropic --nf 64", "--method particles --particles 300"]:
            for times in ["1,1.0000000000000002,1.2", "1e10,10000000000.2"]:
                self.assertEqual(len(self.table(f"{method} --times {times}").rows), times.count(",") + 1)

    def test_the_advice_for_massless_bosons_can_be_followed(self):
        self.assertIn("raise --nz, and keep --nf above --nz", self.call("--mass 0 --nf 32 --times 1").stderr)
        stopped = self.call("--mass 0 --nf 32 --nz 40 --times 1,1.5")
        self.assertEqual(stopped.returncode, 1)
        self.assertIn("raise --nf to 41", stopped.stderr)
        self.table("--mass 0 --nf 41 --nz 40 --times 1,1.5")
        self.assertEqual(self.table("--mass 0 --nz 210 --radial-nodes 8 --times 1").head["nf"], "280")

    def test_an_option_is_never_taken_for_a_forgotten_value(self):
        for option in ["--output", "--snapshots", "--checkpoint", "--initial", "--g4"]:
            self.refused(f"{SMALL} --times 1 {option} --force", "needs a value")
        self.table(f"{SMALL} --times 1 --beta -1 --output=--force")
        self.assertTrue((self.folder / "--force").exists())
