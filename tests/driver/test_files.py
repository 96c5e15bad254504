"""Output files, snapshots and initial tables."""
import math

from command import SMALL, DriverTest, Table


class Files(DriverTest):
    def write_table(self, name, f, reach=5.0):
        points = [reach * k / 60 for k in range(61)]
        rows = [f"{a} {b} {f(a, b)}" for a in points for b in points]
        (self.folder / name).write_text("\n".join(["pperp pz f", *rows, ""]))

    def test_nothing_is_overwritten_without_force(self):
        run = f"{SMALL} --times 1,1.1"
        self.table(f"{run} --output t.txt --snapshots s --checkpoint c")
        for option in ["--output t.txt", "--snapshots s", "--checkpoint c", "--output new.txt --snapshots s"]:
            self.refused(f"{run} {option}", "--force")
        self.table(f"{run} --output t.txt --snapshots s --checkpoint c --g4 7 --force")
        self.assertEqual(Table((self.folder / "t.txt").read_text()).head["g4"], "7")

    def test_not_even_force_overwrites_the_run_s_own_files(self):
        self.table(f"{SMALL} --times 1 --snapshots s")
        self.refused(f"{SMALL} --initial s/0000.txt --output s/0000.txt --force", "must differ")
        self.refused(f"{SMALL} --initial s/0000.txt --snapshots s --force", "would overwrite")
        self.refused(f"{SMALL} --output x --checkpoint ./x", "must differ")

    def test_a_path_that_cannot_be_written_is_found_before_the_work(self):
        (self.folder / "file").write_text("")
        for option in [
            "--output no/t.txt",
            "--output .",
            "--checkpoint no/c",
            "--snapshots file",
            "--snapshots file/s",
        ]:
            self.refused(option, "error")

    def test_a_full_disk_is_an_error(self):
        result = self.call(f"{SMALL} --output /dev/full")
        self.assertEqual(result.returncode, 1)
        self.assertIn("No space", result.stderr)

    def test_a_snapshot_starts_the_run_where_it_was(self):
        for options in [f"{SMALL} --g4 400", "--method isotropic --nf 128"]:
            whole = self.table(f"{options} --times 1,2,3 --snapshots deep/s --force")
            rest = self.table(f"{options} --times 2,3 --initial deep/s/0001.txt")
            self.assertGreater(whole["n_c"][1], 1e-3)
            self.assertClose(rest.rows[0][:7], whole.rows[1][:7], 1e-12)
            self.assertClose(rest.rows[1][:7], whole.rows[2][:7], 1e-3)

    def test_a_snapshot_s_collision_column_is_the_rate_in_a_box(self):
        self.table(f"{SMALL} --geometry box --times 0,1e-6 --snapshots s")
        first, second = (Table((self.folder / f"s/000{k}.txt").read_text()) for k in range(2))
        self.assertEqual(first.names, ["omega", "pz", "f", "collision"])
        self.assertClose(
            [(b - a) / 1e-6 for a, b in zip(first["f"][:5], second["f"])], first["collision"][:5], 1e-3
        )

    def test_a_table_starts_each_method_as_its_formula_does(self):
        name = "start\n1 2 3.txt"
        self.write_table(name, lambda a, b: 100 * math.exp(-2 * (0.09 + a * a + b * b) - 4 * b * b))
        for options in [SMALL, "--method particles --mass 0.3 --particles 2e4"]:
            table = self.table(f"{options} --times 1 --initial", name)
            self.assertClose(table.rows[0][1:3], self.table(f"{options} --times 1").rows[0][1:3], 5e-3)
            self.assertEqual(len(table.rows), 1)
        self.refused("--method isotropic --mass 0.3 --initial", "must not depend on pz", name)

    def test_the_part_of_a_table_beyond_the_cutoff_is_reported(self):
        (self.folder / "flat.txt").write_text("p f\n" + "".join(f"{k / 10} 1\n" for k in range(41)))
        result = self.call("--initial flat.txt --cutoff 2 --times 1")
        self.assertAlmostEqual(float(Table(result.stdout).head["initial_n_beyond_cutoff"]), 7 / 8, places=3)
        self.assertIn("beyond the cutoff", result.stderr)

    def test_a_bad_table_is_refused(self):
        self.write_table("negative.txt", lambda a, b: 1 - a)
        self.refused("--initial negative.txt", "f falls to -4")
        (self.folder / "short.txt").write_text("p f\n0 1\n1\n2 0\n")
        self.refused("--initial short.txt", "line 3")
