"""The command that draws a user's tables."""
import subprocess
from pathlib import Path

from command import SMALL, DriverTest

PLOT = Path(__file__).resolve().parents[2] / "examples/paper/plot"


def python_with_matplotlib():
    script = f'source "{PLOT.parents[2]}/cmake/setup.sh" && python_with matplotlib'
    return subprocess.check_output(["bash", "-c", script], text=True).strip()


class Plot(DriverTest):
    def plot(self, arguments):
        return subprocess.run([PLOT, *arguments.split()], cwd=self.folder, capture_output=True, text=True)

    def test_the_map_of_a_gaussian_shows_that_gaussian_up_to_the_axis(self):
        self.table("--nf 48 --nz 48 --times 1 --snapshots s")
        script = """if True:
            import sys, pathlib, numpy
            from bosekin import _plots, _tables
            table = _tables.read_table(pathlib.Path(sys.argv[1]))
            pperp, pz, level = _plots.map_of(table, 1e-6)
            exact = numpy.maximum(100 * numpy.exp(-2 * (0.01 + pperp**2) - 6 * pz**2), 1e-6)
            print(abs(level - numpy.log10(exact)).max())"""
        result = subprocess.run(
            [python_with_matplotlib(), "-B", "-c", script, self.folder / "s/0000.txt"],
            cwd=PLOT.parents[1] / "python",
            capture_output=True,
            text=True,
        )
        self.assertEqual(result.returncode, 0, result.stderr)
        # Less than one band of colour, which is half a decade.
        self.assertLess(float(result.stdout), 0.5)

    def test_tables_and_snapshots_become_pictures(self):
        self.table(f"{SMALL} --times 1,1.5,2 --output a.txt --snapshots s")
        self.table("--method particles --particles 500 --times 1,1.2 --output b.txt")
        self.table("--method isotropic --nf 32 --times 0 --snapshots i")
        for arguments, picture in [
            ("a.txt b.txt", "a.png"),
            ("s/0002.txt", "s/0002.png"),
            ("i/0000.txt", "i/0000.png"),
        ]:
            self.assertEqual(self.plot(arguments).stdout.strip(), picture)
            self.assertTrue((self.folder / picture).read_bytes().startswith(b"\x89PNG"))
        for arguments, words in [
            ("a.txt", "--force"),
            ("b.txt --columns x", "PL_over_PT"),
            ("no.txt", "no.txt"),
        ]:
            result = self.plot(arguments)
            self.assertEqual(result.returncode, 2)
            self.assertIn(words, result.stderr)
