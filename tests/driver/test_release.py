"""What users stored with release 1.0.0 opens whole. See data/1.0.0/README.md."""
import gzip
import shutil
import subprocess
from pathlib import Path

from command import DriverTest, Table

DATA = Path(__file__).resolve().parent / "data/1.0.0"
PLOT = Path(__file__).resolve().parents[2] / "examples/paper/plot"


def stored(name):
    return Table((DATA / f"{name}.txt").read_text())


class Release(DriverTest):
    def assertKeepsForm(self, found, old, chosen_anew=()):
        """The same columns, and every setting as it was."""
        self.assertEqual(found.names, old.names)
        for name in old.head.keys() - {"bosekin", *chosen_anew}:
            self.assertEqual(found.head.get(name), old.head[name], name)
        self.assertLessEqual(old.tail.keys(), found.tail.keys())

    def test_checkpoints_keep_their_rows_and_go_on_as_they_were(self):
        # On another build, particles go on as another sample.
        for name, tolerance in [
            ("from-table", 2e-3),
            ("paper-scheme", 1e-9),
            ("dilute", 2e-3),
            ("cylindrical", 0.1),
            ("rescaled-particles", 0.1),
        ]:
            with self.subTest(name):
                shutil.copy(DATA / f"{name}.checkpoint", self.folder / "c")
                found, old = self.table("--resume c --threads 1"), stored(name)
                self.assertKeepsForm(found, old)
                self.assertEqual(found.rows[0], old.rows[0])
                self.assertClose(found["n"], old["n"], 1e-9)
                self.assertClose(found["energy"], old["energy"], tolerance)

    def test_snapshots_return_to_their_lattice_with_their_moments(self):
        for name in ["lattice", "isotropic", "csa"]:
            with self.subTest(name):
                old = stored(name)
                kept = old.head.keys() & {"method", "geometry", "statistics", "mass", "nf", "nz", "cutoff"}
                options = " ".join(f"--{key} {old.head[key]}" for key in kept)
                found = self.table(f"{options} --times {old['tau'][-1]} --initial", DATA / f"{name}.snapshot")
                for column in ["n", "energy", "n_c", "P_L", "P_T"]:
                    self.assertClose(found[column], old[column][-1:], 1e-10)

    def test_a_snapshot_of_particles_holds_their_density(self):
        (self.folder / "s").write_bytes(gzip.decompress((DATA / "particles.snapshot.gz").read_bytes()))
        found = self.table("--initial s --nf 128 --nz 128 --cutoff 6 --radial-nodes 8 --times 1")
        # The snapshot looks at one bin for each site, so it is noisier than the 20,000 particles.
        self.assertClose(found["n"], stored("particles")["n"], 0.05)

    def test_config_files_and_initial_tables_give_the_same_run(self):
        shutil.copy(DATA / "start.dat", self.folder)
        for name, options in [
            ("run-toml", ["--config", DATA / "run.toml"]),
            ("run-ini", ["--config", DATA / "run.ini"]),
            (
                "from-table",
                "--initial start.dat --nf 24 --nz 16 --mass 0.3 --cutoff 4 --times 1,1.1,4,8".split(),
            ),
        ]:
            with self.subTest(name):
                found, old = self.table("--threads 1", *options), stored(name)
                # None of the files names a stepper, so the command chooses it.
                self.assertKeepsForm(found, old, chosen_anew=["stepper"])
                # A start on so coarse a lattice may be corrected, by about its error.
                self.assertClose(found["energy"], old["energy"], 0.02)

    def test_tables_and_snapshots_are_still_drawn(self):
        for number, names in enumerate([["lattice.txt", "cylindrical.txt"], ["lattice.snapshot"]]):
            picture = self.folder / f"{number}.png"
            subprocess.run(
                [PLOT, *(DATA / name for name in names), "--output", picture], check=True, capture_output=True
            )
            self.assertTrue(picture.read_bytes().startswith(b"\x89PNG"))
