"""The lattice that the command chooses, and the corrections on it."""

import math

from command import DriverTest, Table


class Defaults(DriverTest):
    def spacings(self, options):
        """In omega and in p_z. A run with so few nodes starts at once, and is stopped at its head."""
        head = self.head(f"{options} --radial-nodes 4")
        cutoff, mass = float(head["cutoff"]), float(head["mass"])
        return (math.hypot(cutoff, mass) - mass) / int(head["nf"]), cutoff / int(head["nz"])

    def test_the_lattice_follows_the_mass_the_width_and_the_occupation(self):
        paper = self.spacings("")
        self.assertLess(self.spacings("--mass 1 --f0 500")[0], paper[0] / 2)
        self.assertLess(self.spacings("--beta 400")[1], paper[1] / 2)
        dilute = self.spacings("--f0 0.01")
        self.assertTrue(dilute[0] > 1.2 * paper[0] and dilute[1] > 1.2 * paper[1], dilute)

    def test_a_gas_that_needs_too_fine_a_lattice_gets_a_warning(self):
        self.assertIn("as this gas needs for 1%", self.call("--mass 0.005 --radial-nodes 4 --times 1").stderr)

    def test_a_box_ends_with_the_condensate_of_thermodynamics_and_its_snapshot_adds_up(self):
        box = "--geometry box --mass 0.5 --beta 0 --nf 64 --nz 32 --cutoff 8 --radial-nodes 32"
        run = self.table(f"{box} --times 0,1e4 --extra T --snapshots s --snapshot-extra volume")
        # The Bose gas at mu = m, by the trapezoid rule.
        momenta, temperature = [0.002 * k for k in range(1, 10_000)], run["T"][-1]
        thermal = sum(p * p / math.expm1((math.hypot(p, 0.5) - 0.5) / temperature) for p in momenta)
        thermal = 0.002 * (thermal + 0.5 * temperature) / (2 * math.pi**2)
        self.assertClose(run["n_c"][-1:], [run["n"][-1] - thermal], 0.005)
        last = Table((self.folder / "s/0001.txt").read_text())
        on_sites = sum(volume * f for volume, f in zip(last["volume"], last["f"]))
        self.assertClose([float(last.head["n_c"]) + on_sites], run["n"][-1:], 1e-12)
        again = self.table(f"{box.replace('--beta 0', '')} --times 1e4 --initial s/0001.txt")
        self.assertClose(again.rows[0][1:6], run.rows[-1][1:6], 1e-10)
