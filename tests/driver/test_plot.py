"""The command that draws a user's tables."""
import subprocess
from pathlib import Path

from command import SMALL, DriverTest

PLOT = Path(__file__).resolve().parents[2] / "examples/paper/plot"


class Plot(DriverTest):
    def plot(self, arguments):
        return subprocess.run([PLOT, *arguments.split()], cwd=self.folder, capture_output=True, text=True)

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
