"""`./run`, in a copy of its own, with a Python whose pip only records what it is asked for."""

import configparser
import os
import shutil
import subprocess
import sys

import pytest
from packaging.requirements import Requirement

from tests.support.servers import REPOSITORY

FOR_TESTS = ["requirements-dev.txt", "requirements-apart.txt"]
PYTHON = f"""#!/bin/sh
case "$1 $2 $3" in
"-m venv --clear") rm -rf "$4"; mkdir -p "$4/bin"; cp "$0" "$4/bin/python"; echo venv >>"$STEPS" ;;
"-m pip --version") ;;
"-m pip install")
    echo "$*" | grep -o 'requirements[-a-z]*.txt' | tee -a "$STEPS"
    cp "$0" "${{0%/*}}/dataverse-py"
    exit "${{PIP_STATUS:-0}}" ;;
-c*) exec "{sys.executable}" "$@" ;;
*) echo "${{0##*/}}" "$@" ;;
esac
"""


@pytest.fixture
def clone(tmp_path):
    folder = tmp_path / "a clone"
    folder.mkdir()
    for name in ("run", "requirements.txt", *FOR_TESTS, "setup.cfg"):
        shutil.copy(REPOSITORY / name, folder)
    (tmp_path / "python").write_text(PYTHON)
    (tmp_path / "python").chmod(0o755)
    return folder


def run(clone, *arguments, **environment):
    """The result, and the steps of installation that it took."""
    steps = clone.parent / "steps"
    steps.write_text("")
    environment = os.environ | {"PYTHON": str(clone.parent / "python"), "STEPS": str(steps)} | environment
    result = subprocess.run([clone / "run", *arguments], env=environment, capture_output=True, text=True, timeout=60)
    return result, steps.read_text().split()


def test_each_command_installs_what_it_needs_once(clone):
    steps = [run(clone, command)[1] for command in ("serve", "serve", "test", "test", "serve")]
    assert steps == [["venv", "requirements.txt"], [], FOR_TESTS, [], []]


def test_other_words_go_to_the_command_whose_output_is_all_of_standard_output(clone):
    assert run(clone, "token", "dataverseAdmin")[0].stdout == "dataverse-py token dataverseAdmin\n"


@pytest.mark.parametrize("changed", ["requirements.txt", *FOR_TESTS, "setup.cfg"])
def test_changed_requirements_are_installed(clone, changed):
    run(clone, "test")
    with (clone / changed).open("a") as file:
        file.write("# changed\n")
    assert run(clone, "test")[1] == FOR_TESTS


def test_an_install_that_was_cut_off_is_begun_again(clone):
    run(clone, "serve")
    cut_off, _ = run(clone, "test", PIP_STATUS="130")
    assert (cut_off.returncode, cut_off.stdout) == (130, "")
    assert run(clone, "serve")[1] == ["venv", "requirements.txt"]


def test_a_machine_without_python_is_told_what_it_needs(clone, tmp_path):
    (tmp_path / "bin").mkdir()
    for tool in ("cat", "cksum", "dirname"):
        (tmp_path / "bin" / tool).symlink_to(shutil.which(tool))
    result, steps = run(clone, "serve", PATH=str(tmp_path / "bin"), PYTHON="")
    assert (result.returncode, steps) == (1, [])
    assert "needs Python 3.11 or newer" in result.stderr


def test_the_pins_are_the_runtime_requirements_and_satisfy_them():
    def by_name(text):
        requirements = [Requirement(line) for line in text.splitlines() if line and not line.startswith("#")]
        return {(requirement.name, *requirement.extras): requirement.specifier for requirement in requirements}

    setup = configparser.ConfigParser()
    setup.read(REPOSITORY / "setup.cfg")
    ranges, pins = by_name(setup["options"]["install_requires"]), by_name((REPOSITORY / "requirements.txt").read_text())

    assert pins.keys() == ranges.keys()
    assert [name for name, (pin,) in pins.items() if pin.operator != "==" or pin.version not in ranges[name]] == []
