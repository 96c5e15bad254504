"""Initial tables and config files as people save them."""
import math
import shutil
from pathlib import Path

from command import DriverTest, Table

DATA = Path(__file__).resolve().parents[1] / "io" / "data"
START = "--nf 128 --nz 64 --cutoff 3.2 --radial-nodes 8 --threads 1 --times 1"


def gaussian_n(a, b):
    """The n of f = 10 exp(-a pperp^2 - b pz^2)."""
    return 10 / (8 * a * math.sqrt(b) * math.pi**1.5)


class Tables(DriverTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(DATA, self.folder, dirs_exist_ok=True)

    def test_ordinary_files_give_their_n(self):
        oblate = "polar.txt nan-below-shell.txt disc.txt noisy-mirror.txt matrix.csv other-names.txt".split()
        isotropic = ["row-names.txt", "mathematica.txt", "log-grid.txt"]
        for names, n in [(oblate, gaussian_n(2, 3)), (isotropic, gaussian_n(2, 2))]:
            for name in names:
                with self.subTest(name):
                    self.assertClose(self.table(f"{START} --initial {name}")["n"], [n], 0.01)

    def test_settings_in_comments_are_read_whole_or_not_at_all(self):
        self.assertEqual(self.table(f"{START} --initial two-settings.txt")["n_c"], [0.2])
        self.assertLess(self.table(f"{START} --initial colours.txt")["n_c"][0], 1e-5)
        self.refused(f"{START} --initial other-mass.txt", "mass = 0.5")
        n = gaussian_n(2, 3) * math.exp(-0.5)
        self.assertClose(self.table(f"{START} --mass 0.5 --initial other-mass.txt")["n"], [n], 0.01)

    def test_a_table_without_names_takes_them_from_the_option(self):
        self.refused(f"{START} --initial no-names.txt", "--initial-columns")
        table = self.table(f"{START} --initial no-names.txt --initial-columns p,f")
        self.assertClose(table["n"], [gaussian_n(2, 2)], 0.01)

    def test_doubts_about_a_table_are_warnings(self):
        for name, words in [
            ("cut-short.txt", "14% of its peak"),
            ("log-grid.txt", "no points below p = 0.3"),
            ("noisy-mirror.txt", "mirror image"),
        ]:
            result = self.call(f"{START} --initial {name}")
            self.assertEqual(result.returncode, 0, result.stderr)
            self.assertIn(words, result.stderr)

    def test_a_file_from_configparser_is_read(self):
        result = self.call("--config configparser.ini --nf 16 --nz 8")
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertEqual(Table(result.stdout).head["statistics"], "bose")
        self.assertEqual(Table(result.stdout)["tau"], [1])
