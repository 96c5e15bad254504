"""CTest puts the package on the path, and names the C++ command in BOSEKIN."""

import os
import subprocess
import sys
import textwrap

import pytest

import bosekin

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def small():
    """Options for a run of a few hundredths of a second."""
    return {"nf": 32, "nz": 24, "mass": 0.3, "cutoff": 4}


@pytest.fixture
def lattice():
    return bosekin.Lattice(32, 24, cutoff=4, mass=0.3)


@pytest.fixture
def command():
    """Runs the C++ command, or with package=True the package's."""

    def run(words, package=False):
        program = [sys.executable, "-m", "bosekin"] if package else [os.environ["BOSEKIN"]]
        return subprocess.run([*program, *words.split()], capture_output=True, text=True, timeout=300)

    return run


@pytest.fixture
def python():
    """Runs a script in an interpreter of its own, which must end well, and returns what it printed."""

    def run(script):
        words = [sys.executable, "-W", "ignore", "-c", textwrap.dedent(script)]
        done = subprocess.run(words, capture_output=True, text=True, timeout=300)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    return run
