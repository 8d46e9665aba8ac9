"""The manual's examples run, its links lead somewhere, and it names the whole public API."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import hydrodss
from hydrodss.cli.arguments import COMMANDS
from hydrodss.cli.main import main

ROOT = Path(__file__).resolve().parent.parent


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "samples", tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", ["first-plan.md", "plan.md", "what-if.md", "commands.md", "hourly.md", "routine.md"])
def test_the_commands_run(name, folder):
    lines = "".join(blocks(name, "sh")).splitlines()
    assert lines
    for line in lines:
        words = shlex.split(line)[1:]
        assert main(words) == 0, line
        assert "-o" not in words or (folder / words[words.index("-o") + 1]).exists()


@pytest.mark.parametrize(("name", "written"), [("python.md", "plan.pdf"), ("hourly.md", "week.pdf")])
def test_the_python_examples_run(name, written, folder):
    exec("\n".join(blocks(name, "python")), {})
    assert (folder / written).read_bytes().startswith(b"%PDF")


def test_run_from_python_writes_the_three_files(folder):
    project = hydrodss.run("samples/one-reservoir.xlsx", "out")
    assert sorted(path.name for path in (folder / "out").iterdir()) == [
        "one-reservoir.hydrodss",
        "plan.pdf",
        "plan.xlsx",
    ]
    assert project.plans[-1].training.converged


def test_every_public_name_and_command_is_described():
    for name in set(hydrodss.__all__) - {"__version__"}:
        assert getattr(hydrodss, name).__doc__
        assert f"`{name}" in page("python.md")
    assert [name for name in COMMANDS if f"| `{name} " not in page("commands.md")] == []


def test_links_lead_somewhere_and_every_page_is_listed():
    pages = list((ROOT / "docs").glob("*.md"))
    for path in [ROOT / "README.md", *pages]:
        for target in re.findall(r"\]\(([^)#:]+)[^):]*\)", path.read_text(encoding="utf-8")):
            assert (path.parent / target).exists(), f"{path.name}: {target}"
    assert {path.name for path in pages} - set(re.findall(r"\((.*?)\)", page("index.md"))) == {"index.md"}


def test_the_wheel_finds_every_folder_of_code():
    """setup.py takes the folders that have an __init__.py."""
    assert all((path.parent / "__init__.py").exists() for path in (ROOT / "hydrodss").rglob("*.py"))
