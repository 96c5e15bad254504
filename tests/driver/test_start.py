"""The start on the lattice, the forms of --times, and the further columns."""
import math

from command import SMALL, DriverTest, Table


class Start(DriverTest):
    def write_line(self, width):
        points = [1 + width * k / 4 for k in range(-20, 21)]
        rows = [f"{p!r} {2 * math.exp(-((p - 1) / width) ** 2 / 2)!r}\n" for p in points]
        (self.folder / "line.txt").write_text("p f\n" + "".join(rows))
        return 2 * width * math.sqrt(2 * math.pi) * (1 + width**2) / (2 * math.pi**2)

    def test_a_narrow_line_keeps_its_n_and_energy_with_every_method(self):
        for width in [8e-3, 1e-5]:
            n = self.write_line(width)
            for method in ["--nf 48 --nz 40", "--method isotropic --nf 64", "--refine --nf 64 --nz 64"]:
                with self.subTest(width=width, method=method):
                    table = self.table(f"{method} --initial line.txt --times 1")
                    self.assertClose(table.rows[0][1:3], [n, n * math.hypot(1, 0.1)], 3e-4)

    def test_the_paper_s_scheme_takes_points_and_says_what_it_misses(self):
        n = self.write_line(8e-3)
        result = self.call("--scheme paper --initial line.txt --times 1")
        offset = 100 * (Table(result.stdout)["n"][0] / n - 1)
        self.assertGreater(abs(offset), 10)
        self.assertAlmostEqual(float(result.stderr.split("n is off by ")[1].split("%")[0]), offset, delta=0.6)
        self.assertNotIn("is off by", self.call("--scheme paper --times 1").stderr)

    def test_a_table_without_names_takes_them_from_the_option(self):
        rows = [f"{10 * math.exp(-2 * (k / 8) ** 2)} {k / 8}\n" for k in range(25)]
        (self.folder / "bare.txt").write_text("".join(rows))
        self.refused("--initial bare.txt", "--initial-columns")
        table = self.table("--method isotropic --times 1 --initial bare.txt --initial-columns f,p")
        self.assertClose(table["n"], [10 / (8 * math.pi) ** 1.5], 2e-3)

    def test_a_table_s_own_doubts_are_warnings(self):
        rows = [f"{k / 8} {10 * math.exp(-2 * (k / 8) ** 2)}\n" for k in range(9)]
        (self.folder / "short.txt").write_text("p f\n" + "".join(rows))
        result = self.call("--nf 64 --nz 64 --times 1 --initial short.txt")
        self.assertIn("14% of its peak", result.stderr)
        inside = math.erf(math.sqrt(2)) - math.sqrt(8 / math.pi) * math.exp(-2)
        self.assertClose(Table(result.stdout)["n"], [10 / (8 * math.pi) ** 1.5 * inside], 5e-3)


class Columns(DriverTest):
    def test_times_may_be_a_range(self):
        free = f"{SMALL} --g4 0 --geometry box"
        self.assertClose(self.table(f"{free} --times log:1:8:4")["tau"], [1, 2, 4, 8], 1e-15)
        self.assertEqual(self.table(f"{free} --times LIN:0:1:5")["tau"], [0, 0.25, 0.5, 0.75, 1])

    def test_extra_columns_are_those_of_a_thermal_gas(self):
        # A massless Boltzmann gas at T = 1/2 and mu = -1/2 has s = (4 - mu / T) n and <|pz|> = 3 T n / 2.
        rows = [f"{k / 10} {math.exp(-1 - k / 5)}\n" for k in range(121)]
        (self.folder / "f.txt").write_text("p f\n" + "".join(rows))
        n = math.exp(-1) / (8 * math.pi**2)
        gas = "--initial f.txt --statistics boltzmann --mass 0 --geometry box --times 0"
        for method in ["--method isotropic", "--refine --nf 128 --nz 128"]:
            table = self.table(f"{gas} {method} --extra mu,entropy,t,rho_z")
            self.assertEqual(table.names[-4:], ["mu", "entropy", "T", "rho_z"])
            self.assertClose(table.rows[0][-4:], [-0.5, 5 * n, 0.5, 0.75 * n], 3e-3)
        particles = self.table(f"{gas} --method particles --particles 5000 --extra T,mu")
        self.assertClose(particles.rows[0][-2:], [0.5, -0.5], 1e-2)

    def test_extra_columns_work_in_config_files_and_checkpoints(self):
        (self.folder / "run.toml").write_text('extra = ["T", "rho_z"]\nstatistics = "Bose"\nrefine = False\n')
        expected = self.table(f"{SMALL} --times 1,1.1 --config run.toml --checkpoint c")
        self.assertEqual(expected.names[-2:], ["T", "rho_z"])
        self.assertEqual(self.table("--resume c").text, expected.text)

    def test_a_snapshot_s_volumes_give_n_and_it_still_starts_a_run(self):
        for options, extra in [(SMALL, "volume,pperp"), ("--method isotropic --nf 64", "volume")]:
            table = self.table(f"{options} --times 1,1.2 --snapshots s --snapshot-extra {extra} --force")
            sites = Table((self.folder / "s/0001.txt").read_text())
            n = float(sites.head["n_c"]) + sum(v * f for v, f in zip(sites["volume"], sites["f"]))
            self.assertClose([n], table["n"][1:], 1e-12)
            self.assertClose(self.table(f"{options} --initial s/0001.txt --times 1.2")["n"], [n], 1e-12)
            if "pperp" in extra:
                shell = [math.hypot(0.3, a, b) for a, b in zip(sites["pperp"], sites["pz"])]
                self.assertClose(shell, sites["omega"], 1e-12)

    def test_bad_ranges_and_columns_are_refused(self):
        for options, words in {
            "--times log:0:1:5": "first time = 0",
            "--times lin:2:1:5": "last time = 1",
            "--times lin:1:2:1e9": "from 2 to 100000",
            "--times log:1:2": "log:A:B:N",
            "--extra heat": "entropy|T|mu|rho_z",
            "--extra T,t": "twice",
            "--extra T --statistics classical": "no equilibrium",
            "--extra entropy --method particles": "only T and mu",
            "--snapshot-extra volume": "needs --snapshots",
            "--snapshots s --snapshot-extra pperp --method isotropic": "only volume",
            "--initial-columns p,f": "needs --initial",
        }.items():
            with self.subTest(options):
                self.refused(options, words)
