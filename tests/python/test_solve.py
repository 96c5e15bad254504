"""Whole runs, against the command and against closed forms."""

import inspect
import pickle
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bosekin
from bosekin._tables import read_table

SMALL = "--nf 32 --nz 24 --mass 0.3 --cutoff 4"


@pytest.mark.parametrize(
    ("words", "options"),
    [
        (f"{SMALL} --times 1,1.5,2 --extra T,entropy", {"times": [1, 1.5, 2], "extra": ["T", "entropy"]}),
        (
            f"{SMALL} --times log:1:2:3 --statistics classical",
            {"times": "log:1:2:3", "statistics": "classical"},
        ),
        (
            "--refine --nf 64 --nz 48 --mass 0.3 --cutoff 4 --g4 5 --times 1,1.1",
            {"refine": True, "nf": 64, "nz": 48, "g4": np.float32(5), "times": np.array([1, 1.1])},
        ),
        (
            "--method isotropic --nf 64 --mass 0.3 --cutoff 4 --times 0,1,2",
            {"method": "isotropic", "nf": 64, "nz": None, "times": range(3)},
        ),
        (
            "--method particles --particles 1e3 --mass 0.3 --times 1,1.1",
            {
                "method": "particles",
                "particles": 1e3,
                "nf": None,
                "nz": None,
                "cutoff": None,
                "times": (1, 1.1),
            },
        ),
    ],
)
def test_solve_gives_the_commands_numbers_and_files(command, small, words, options):
    assert command(f"{words} --output theirs.txt --snapshots theirs").returncode == 0
    run = bosekin.solve(**(small | options), output=Path("ours.txt"))
    table, last = read_table(Path("theirs.txt")), read_table(max(Path("theirs").iterdir()))
    assert Path("ours.txt").read_text() == Path("theirs.txt").read_text()
    assert list(run) == list(table.columns)
    for name in run:
        assert_array_equal(run[name], table[name])
    state = run.states[-1]
    assert [one.time for one in run.states] == list(run["tau"])
    assert_array_equal(state.f, last["f"])
    assert state.condensate == float(last.settings["n_c"])
    if options.get("method") != "particles" and "refine" not in options:
        assert state.condensate + state.volume @ state.f == pytest.approx(run["n"][-1], rel=1e-12)
        assert state.condensate + state.moment(lambda p: 1) == pytest.approx(run["n"][-1], rel=1e-12)
        assert state.to_state().moments()["n"] == pytest.approx(run["n"][-1], rel=1e-12)


def test_every_option_of_the_command_is_a_keyword_with_its_help(command):
    names = set(re.findall(r"^  --([\w-]+)", command("--help").stdout, re.M)) - {"version"}
    keywords = {name.replace("-", "_").replace("lambda", "lambda_") for name in names}
    assert len(keywords) > 30
    assert set(inspect.signature(bosekin.solve).parameters) == keywords | {"states"}
    for name in keywords:
        assert re.search(rf"^    {name}\b.*: \S", bosekin.solve.__doc__, re.M)


def test_a_results_settings_repeat_it(small):
    run = bosekin.solve(**small, times=[1, 1.2], extra=["mu"])
    assert (run.settings["nf"], run.settings["times"], run.settings["refine"]) == (32, [1, 1.2], False)
    assert_array_equal(bosekin.solve(**run.settings)["mu"], run["mu"])


@pytest.mark.parametrize("unit", [1, 1000])
@pytest.mark.parametrize("form", ["pperp", "omega", "arrays"])
def test_a_start_in_any_form_has_the_density_of_its_formula(form, unit):
    mass = 0.3 * unit

    def f(pperp, pz):
        return 3 * np.exp(-(2 * pperp**2 + 5 * pz**2) / unit**2)

    x = np.linspace(0, 4 * unit, 81)
    initial = {
        "pperp": f,
        "omega": lambda omega, pz: f(abs(omega**2 - mass**2 - pz**2) ** 0.5, pz),
        "arrays": {"pperp": x[:, None], "pz": x, "f": f(x[:, None], x), "n_c": 0},
    }[form]
    run = bosekin.solve(initial=initial, mass=mass, nf=64, nz=32, cutoff=4 * unit, times=1 / unit)
    assert run["n"][0] == pytest.approx(3 * np.pi**1.5 / (2 * 5**0.5) / (2 * np.pi) ** 3 * unit**3, rel=5e-3)


def test_a_function_of_p_takes_the_default_mass_and_serves_particles_on_threads():
    run = bosekin.solve(
        initial=lambda p: np.exp(-p * p), method="particles", particles=2000, times=1, threads=2
    )
    assert run["n"][0] == pytest.approx(np.pi**1.5 / (2 * np.pi) ** 3, rel=1e-3)


def test_a_run_goes_on_from_a_state_of_another(small):
    first = bosekin.solve(**small, times=[1, 1.5])
    second = bosekin.solve(initial=first.states[-1], nf=32, nz=24, times=[1.5, 1.6])
    assert_allclose(second.states[0].f, first.states[-1].f, rtol=1e-9, atol=1e-14)
    for name in ("n", "n_c", "energy"):
        assert second[name][0] == pytest.approx(first[name][-1], rel=1e-9)


def test_doubts_are_warnings_at_the_users_line_in_pythons_words(small):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run = bosekin.solve(**(small | {"cutoff": 1.2}), times=[1, 1.2])
    assert {one.message.kind: str(one.message) for one in caught} == run.doubts
    assert {(one.category, one.filename) for one in caught} == {(bosekin.DoubtWarning, __file__)}
    assert "`cutoff`" in run.doubts["cutoff"] and "--" not in "".join(run.doubts.values())


def test_a_run_that_blows_up_raises_with_its_rows(small):
    with pytest.raises(bosekin.RunError, match="blew up") as caught:
        bosekin.solve(**small, stepper="euler", dt=0.5, g4=5e4, times=[1, 50])
    error = pickle.loads(pickle.dumps(caught.value))
    assert 1 <= error.time < 50 and not error.result.finished and list(error.result["tau"]) == [1]


def test_results_pickle_and_become_data_frames(small):
    run = bosekin.solve(**small, times=[1, 1.2])
    copy = pickle.loads(pickle.dumps(run))
    assert (copy.settings, copy.report, repr(copy)) == (run.settings, run.report, repr(run))
    assert_array_equal(copy.states[1].at([0.3, 1], 0.2), run.states[1].at([0.3, 1], 0.2))
    frame = run.to_pandas()
    assert list(frame) == list(run) and frame.shape == (2, len(run)) and frame.attrs["nf"] == 32
    assert_array_equal(frame["P_L"], run["P_L"])
    assert bosekin.solve(**small, times=[1, 1.2], states=False).states == []


def test_plots_hold_the_columns_and_their_errors(small):
    run = bosekin.solve(**small, times=[1, 1.2, 1.5])
    noisy = bosekin.solve(method="particles", particles=500, times=[1, 1.1])
    assert len(run.plot().axes) == 4
    [axes] = bosekin.plot({"lattice": run, "particles": noisy}, "PL_over_PT").axes
    assert [line.get_label() for line in axes.lines] == ["lattice", "particles"] and len(
        axes.collections
    ) == 1
    assert_array_equal(axes.lines[0].get_xydata(), np.column_stack([run["tau"], run["PL_over_PT"]]))
    run.states[-1].plot().savefig("map.png")
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(ValueError, match="column x, but it has tau, n,"):
        run.plot("x")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"g_4": 1}, "g_4 is not an option of solve; did you mean g4"),
        ({"g4": -1}, "g4 = -1, but it must be"),
        ({"g4": 1j}, "must be a real number"),
        ({"g4": [1, 2]}, "must be a real number"),
        ({"g4": float("nan")}, "must be a finite number"),
        ({"nf": 2.5}, "must be a whole number"),
        ({"nf": 10**30}, "must be a whole number"),
        ({"times": [[1, 2]]}, "or a list of them"),
        ({"times": []}, "times"),
        ({"statistics": "boson"}, "one of bose|"),
        ({"particles": 10}, 'it needs method="particles"'),
        ({"threads": 4000}, "threads = 4000, but it must be from 1 to"),
        ({"output": 3}, "must be a path"),
        ({"output": "a\0b"}, "without a null character"),
        ({"states": "no"}, "True or False"),
        ({"initial": lambda x, y: 1.0}, "(pperp, pz), (omega, pz), (p)"),
        ({"initial": lambda p: -1.0}, "f = -1"),
        ({"initial": np.ones(3)}, "arrays by name"),
        ({"initial": {"p": [0, 1, 2], "f": [1, 0]}}, "p (3,), f (2,)"),
        ({"initial": "absent.txt"}, "absent.txt"),
    ],
)
def test_bad_input_is_a_value_error_that_says_what_was_expected(small, options, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        bosekin.solve(**(small | {"times": 1} | options))


def test_no_file_is_overwritten_unasked(small):
    Path("a.txt").write_text("mine")
    with pytest.raises(ValueError, match="already exists.*`force`"):
        bosekin.solve(**small, times=1, output="a.txt")
    assert Path("a.txt").read_text() == "mine"


@pytest.mark.parametrize(
    "words", [f"{SMALL} --times 1,1.2 --beta -1e-1 --refine=false", "--version", "--g4 -1"]
)
def test_the_packages_command_answers_as_the_compiled_one(command, words):
    ours, theirs = command(words, package=True), command(words)
    assert (ours.returncode, ours.stdout) == (theirs.returncode, theirs.stdout)
    assert ours.stderr == theirs.stderr


@pytest.mark.parametrize("words", ["--nf 8 --nf 9", "--nf", "--output --force", "--thread 1"])
def test_the_packages_command_refuses_words_that_it_cannot_parse(command, words):
    done = command(words, package=True)
    assert (done.returncode, done.stdout) == (2, "") and words.split()[0] in done.stderr
