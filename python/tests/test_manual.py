"""The manual's Python programs run. Its `pycon` blocks are doctests, and Rust runs the others."""

import re
import shlex
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pytest

from holonomic import Ball, Equation

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("crates/*/README.md")]


def blocks(page: Path) -> list[tuple[str, str]]:
    return re.findall(r"^```(.*)\n((?s:.*?))^```$", page.read_text(), re.MULTILINE)


def only_block(page: str, language: str) -> str:
    [text] = [text for own, text in blocks(ROOT / page) if own == language]
    return text


def test_no_block_is_left_without_a_test() -> None:
    pages: dict[str, set[str]] = {}
    for page in PAGES:
        for language, _ in blocks(page):
            pages.setdefault(language, set()).add(page.relative_to(ROOT).as_posix())
    doctests = (ROOT / "examples/src/lib.rs").read_text()
    assert all(f'include_str!("../../{page}")' in doctests for page in pages.pop("rust"))
    assert all(re.fullmatch(r"README.md|docs/[^/]*", page) for page in pages.pop("console"))
    assert pages.pop("pycon") == {"docs/python.md"}
    assert pages.pop("python") == {"README.md", "docs/python.md", "docs/long-runs.md"}
    # These run the tests themselves, or log in to other machines.
    assert pages.pop("sh") <= {
        "README.md",
        "docs/testing.md",
        "docs/command.md",
        "crates/holonomic-cli/README.md",
    }
    assert set(pages) == {"text"}


def test_the_readme(capsys: pytest.CaptureFixture[str]) -> None:
    exec(only_block("README.md", "python"), {})
    assert capsys.readouterr().out.startswith("[1.00618046421694597450")


def test_the_readme_of_the_command() -> None:
    for line in only_block("crates/holonomic-cli/README.md", "sh").splitlines():
        command = [sys.executable, "-m", *shlex.split(line)]
        assert subprocess.run(command, capture_output=True, check=True).stdout


def test_the_file_of_the_notation() -> None:
    assert "pi/4" in Equation(only_block("docs/notation.md", "text")).eval(1)


def test_the_calls_for_sage() -> None:
    sage = pytest.importorskip("test_sage")
    imports, calls = only_block("docs/python.md", "python").split("\n\n")
    names: dict[str, Any] = {"dop": sage.ARCTAN, "ini": [0, 1], "path": [0, 1], "base": 0}
    exec(imports, names)
    value, matrix, loops = (eval(call, names) for call in calls.splitlines())
    assert "pi/4" in Ball(value, 200)
    assert "pi/4" in Ball(matrix[0, 1], 200)
    assert all("pi" in Ball(abs(loop[0, 1]), 200) for loop in loops)
    assert len(loops) == 2


def test_the_cluster(cluster: Any, monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    """The local cluster stands in for the one that SLURM would start."""
    slurm = SimpleNamespace(scale=lambda jobs: None)
    monkeypatch.setitem(
        sys.modules, "dask_jobqueue", SimpleNamespace(SLURMCluster=lambda **_: slurm)
    )
    monkeypatch.setattr("distributed.Client", lambda own: cluster if own is slurm else None)
    monkeypatch.chdir(tmp_path)
    names: dict[str, Any] = {"equation": Equation("2*(z-1)*Dz - 1")}
    exec(only_block("docs/long-runs.md", "python"), names)
    assert -1 in names["loops"][0].matrix[0, 0]
    assert (tmp_path / "work").is_dir()
