"""Units built with different flags. CTest sets the compiler's command in BOSEKIN_COMPILE."""
import itertools
import os
import platform
import subprocess
import tempfile
import unittest
from pathlib import Path

COMPILE = os.environ["BOSEKIN_COMPILE"].split("|")
WIDTHS = {
    "plain": "",
    "avx": "-mavx2 -mfma",
    "avx512": "-mavx512f -mfma",
    "aligned": "-DEIGEN_MAX_ALIGN_BYTES=64",
}


@unittest.skipUnless((platform.system(), platform.machine()) == ("Linux", "x86_64"), "x86-64 Linux only")
class Linking(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        (cls.folder / "unit.cpp").write_text("#include <bosekin/core/vector.hpp>\n")
        (cls.folder / "main.cpp").write_text("int main() {}\n")
        for name, flags in {**WIDTHS, "hidden": "-mavx2 -mfma -fvisibility=hidden"}.items():
            if errors := cls.errors(f"-std=c++20 -O2 -fPIC {flags} -c unit.cpp -o {name}.o"):
                raise RuntimeError(errors)

    @classmethod
    def errors(cls, arguments):
        result = subprocess.run(
            [*COMPILE, *arguments.split()], cwd=cls.folder, capture_output=True, text=True
        )
        return result.stderr if result.returncode else ""

    def test_units_link_just_if_they_have_the_same_vector_width(self):
        for one, two in itertools.product(WIDTHS, repeat=2):
            with self.subTest(one=one, two=two):
                errors = self.errors(f"main.cpp {one}.o {two}.o")
                if one == two:
                    self.assertEqual(errors, "")
                else:
                    self.assertIn("all_units_need_the_same", errors)

    def test_a_library_that_hides_its_symbols_may_differ(self):
        self.assertEqual(self.errors("-shared hidden.o -o libhidden.so"), "")
        self.assertEqual(self.errors("main.cpp plain.o libhidden.so"), "")
