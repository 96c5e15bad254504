"""--expansion and --thermal-mass, on the lattice and with particles."""

import math
import shutil
from pathlib import Path

from command import DriverTest, Table

DATA = Path(__file__).resolve().parent / "data"
COARSE = "--nf 64 --nz 48 --radial-nodes 16 --cutoff 4"
FEW = "--method particles --particles 2000 --runs 2"
USUAL = ["tau", "n", "energy", "n_c", "P_L", "P_T", "PL_over_PT", "beta_eff"]


def free_gas(across, along, f0, bare, coupling):
    """The thermal mass and the kinetic P_L / P_T of f0 exp(-across pperp^2 - along pz^2), by midpoints."""
    points = [
        (r * r * (1 - c * c) / across, r * r * c * c / along, r * r * math.exp(-r * r))
        for r in ((k + 0.5) / 8 for k in range(40))
        for c in ((k + 0.5) / 60 for k in range(60))
    ]
    weight = f0 / (8 * 60 * 2 * math.pi**2 * across * math.sqrt(along))
    mass = 1
    for _ in range(20):
        shares = [weight * w / math.sqrt(u + z + mass * mass) for u, z, w in points]
        mass = math.sqrt(bare * bare + coupling * sum(shares) / 2)
    pressures = [sum(share * point[k] for share, point in zip(shares, points)) for k in (0, 1)]
    return mass, 2 * pressures[1] / pressures[0]


class Background(DriverTest):
    def test_two_columns_follow_beta_eff_with_the_thermal_mass_alone(self):
        names = [*USUAL, "mass", "PL_over_PT_kinetic"]
        errors = [f"{name}_err" for name in names[1:]]
        self.assertEqual(self.table(f"{COARSE} --times 1 --expansion 0.5,0.5").names, USUAL)
        self.assertEqual(self.table(f"{COARSE} --times 1 --thermal-mass").names, names)
        self.assertEqual(self.table(f"{COARSE} --times 1 --thermal-mass --refine").names, names + errors)
        self.assertEqual(self.table(f"{FEW} --times 1 --thermal-mass").names[:19], names + errors)

    def test_the_two_geometries_are_expansions_too(self):
        for powers, geometry in [("0,1", "expanding"), ("0,0", "box")]:
            run = f"{COARSE} --times 1,1.05"
            self.assertEqual(
                self.table(f"{run} --expansion {powers}").rows,
                self.table(f"{run} --geometry {geometry}").rows,
            )

    def test_with_no_coupling_in_the_mass_the_longitudinal_expansion_is_the_usual_one(self):
        run = "--nf 96 --nz 64 --radial-nodes 16 --cutoff 4 --mass 0.3 --f0 5 --g4 2000 --times 1,2,4"
        usual, moving = self.table(run), self.table(f"{run} --thermal-mass --lambda 0")
        for name in ["energy", "PL_over_PT"]:
            self.assertClose(moving[name], usual[name], 0.01 if name == "PL_over_PT" else 5e-4)

    def test_a_free_gas_has_the_closed_form_on_the_default_lattice_and_with_particles(self):
        for transverse, longitudinal in [(0.2, 0.6), (0.6, 0.2), (-0.2, -0.2)]:
            mass, ratio = free_gas(2 * 9**transverse, 6 * 9**longitudinal, 100 * math.exp(-0.02), 0.1, 3)
            run = f"--g4 0 --thermal-mass --lambda 3 --expansion={transverse},{longitudinal} --times 1,3"
            for method in ["--radial-nodes 1", "--method particles --particles 2e4 --runs 1"]:
                with self.subTest(f"{run} {method}"):
                    table = self.table(f"{run} {method}")
                    self.assertClose(table["mass"][1:], [mass], 1e-3)
                    self.assertClose(table["PL_over_PT_kinetic"][1:], [ratio], 5e-3)
                    self.assertLess(float(table.tail["n_drift"]), 1e-12)

    def test_the_trace_is_the_bare_mass_squared_times_the_field_squared(self):
        for method in [COARSE, "--method particles --particles 2000 --runs 1"]:
            table = self.table(
                f"{method} --thermal-mass --mass 0.5 --lambda 2 --condensate 0.1 --times 1,1.2"
            )
            trace = [e - 2 * t - z for e, t, z in zip(table["energy"], table["P_T"], table["P_L"])]
            self.assertClose(trace, [0.25 * (mass * mass - 0.25) for mass in table["mass"]], 2e-3)

    def test_a_box_ends_at_the_mu_that_its_start_foretells(self):
        box = (
            "--geometry box --beta 0 --thermal-mass --mass 0 --lambda 1 --g4 500 --times 0,1000 --extra T,mu"
        )
        table = self.table(f"--nf 64 --nz 24 --radial-nodes 24 --cutoff 4 {box}")
        self.assertLess(float(table.tail["energy_drift"]), float(table.head["tolerance"]))
        self.assertGreater(table["n_c"][1], 0.3 * table["n"][1])
        self.assertClose(table["mass"][1:], table["mu"][:1], 1e-3)

    def test_another_unit_gives_the_same_run(self):
        run = "--thermal-mass --lambda 1 --expansion 0.3,0.8 --nf 64 --nz 32"
        one = self.table(f"{run} --times 1,3")
        other = self.table(f"{run} --times 1e-3,3e-3 --alpha 2e-6 --beta 4e-6 --mass 100")
        self.assertClose(other["mass"], [1e3 * mass for mass in one["mass"]], 1e-4)
        self.assertClose(other["PL_over_PT"], one["PL_over_PT"], 2e-3)

    def test_a_snapshot_states_its_mass_and_starts_the_same_gas(self):
        physics = "--thermal-mass --lambda 0.3 --expansion 0.3,0.8"
        whole = self.table(f"{COARSE} {physics} --times 1,3,4 --snapshots s --snapshot-extra volume")
        snapshot = Table((self.folder / "s/0001.txt").read_text())
        self.assertEqual(
            (float(snapshot.head["mass"]), snapshot.head["bare-mass"]), (whole["mass"][1], "0.1")
        )
        n = float(snapshot.head["n_c"]) + sum(f * v for f, v in zip(snapshot["f"], snapshot["volume"]))
        self.assertClose([n], whole["n"][1:2], 1e-12)
        rest = self.table(f"--nf 64 --nz 48 --radial-nodes 16 {physics} --initial s/0001.txt --times 3,4")
        for name, tolerance in [("n", 1e-12), ("energy", 1e-4), ("mass", 1e-4), ("PL_over_PT", 3e-3)]:
            self.assertClose(rest[name], whole[name][1:], tolerance)

    def test_a_snapshot_of_particles_follows_the_gas(self):
        run = "--method particles --particles 2e4 --runs 1 --g4 0 --thermal-mass --lambda 1 --expansion 1,1"
        table = self.table(f"{run} --mass 0 --times 1,100 --snapshots s --snapshot-extra volume")
        snapshot = Table((self.folder / "s/0001.txt").read_text())
        self.assertEqual(float(snapshot.head["mass"]), table["mass"][1])
        self.assertClose(
            [sum(f * v for f, v in zip(snapshot["f"], snapshot["volume"]))], table["n"][1:], 0.05
        )

    def test_stored_checkpoints_go_on(self):
        # Each was stopped on the way; beside it is the table of the same run, left alone.
        for name, tolerance in [("lattice", 2e-3), ("particles", 0.05)]:
            shutil.copy(DATA / f"background-{name}.checkpoint", self.folder / "c")
            found, expected = self.table("--resume c"), Table((DATA / f"background-{name}.txt").read_text())
            self.assertEqual(found.rows[0], expected.rows[0])
            self.assertClose(found["n"], expected["n"], 1e-9)
            self.assertClose(found["mass"], expected["mass"], tolerance)

    def test_a_gas_that_the_lattice_cannot_follow_is_doubted(self):
        for options, words in [
            ("--expansion 0,-1 --times 1,30", "less than two rows wide"),
            ("--expansion 1,1 --mass 1 --times 1,2000", "follows the gas no further"),
        ]:
            self.assertIn(words, self.call(f"--nf 256 --nz 48 --radial-nodes 1 --g4 0 {options}").stderr)

    def test_settings_with_no_solution_are_refused(self):
        for options, words in [
            ("--expansion 1", "two powers"),
            ("--expansion 1,1 --geometry box", "must be expanding"),
            ("--expansion 1,1 --times 0,1", "first time = 0"),
            ("--expansion 10,10 --times 1,1e9", "from 1e-20 to 1e20"),
            ("--lambda 1", "needs --thermal-mass"),
            ("--thermal-mass --lambda -1", "drives m^2 below 0"),
            ("--thermal-mass --lambda 1e12", "thermal mass of the start"),
            ("--thermal-mass --scheme paper", "must be refined"),
            ("--thermal-mass --stepper rkc", "must be implicit"),
            ("--thermal-mass --method isotropic", "lattice, graded or particles"),
            ("--thermal-mass --geometry box --statistics csa", "statistics = csa"),
        ]:
            self.refused(options, words)
