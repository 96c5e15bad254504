"""Gathers the manual and the two references in build/site/pages, and has Sphinx turn them into HTML."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import python_pages
from cpp_names import ROOT, Library, undocumented
from cpp_pages import Writer
from manual_pages import Manual


def main() -> int:
    site = ROOT / "build/site"
    shutil.rmtree(site, ignore_errors=True)
    site.mkdir(parents=True)

    manual = Manual(site / "pages")
    entries = Library(site).entries()
    for name, text in Writer(entries).pages().items():
        manual.write(Path("reference/cpp", name), text)
    manual.write(Path("reference/python.md"), python_pages.page())
    manual.add_menu(["reference/python.md", "reference/cpp/index.md"])

    options = ["--quiet", "--fail-on-warning", f"--jobs={os.cpu_count()}", "-c", str(ROOT / "docs/site")]
    sphinx = subprocess.run([sys.executable, "-m", "sphinx", *options, "pages", "html"], cwd=site)
    faults = undocumented(entries) + manual.broken
    for fault in faults:
        print(fault, file=sys.stderr)
    if faults or sphinx.returncode:
        return 1
    print(site / "html/index.html")
    return 0


if __name__ == "__main__":
    sys.exit(main())
