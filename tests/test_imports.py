"""What start-up leaves out. Each test needs a process of its own."""

import subprocess
import sys


def run(script):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_training_from_python_needs_no_tables_or_workbook_writers():
    run("""
import sys, hydrodss
from hydrodss.planning.learn import train_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
project = hydrodss.make_scenarios(hydrodss.sample(), count=5)
train_project(project, Options("sdp", (2, 2), iterations=1, time_limit=0.01, solver="highs"), Monitor())
assert "scipy.optimize" in sys.modules
assert not {"pandas", "openpyxl", "xlsxwriter"} & set(sys.modules)
""")


def test_checking_listed_scenarios_needs_no_solver():
    run("""
import sys, hydrodss
from hydrodss.cli.main import main
assert "numpy" not in sys.modules
assert main(["check", str(hydrodss.sample("one-reservoir"))]) == 0
assert not {"pyomo", "scipy", "highspy", "numba", "pandas"} & set(sys.modules)
""")


def test_no_module_hides_a_public_name():
    """Once imported, a module would take the place of the function of its name."""
    run("""
import pkgutil, hydrodss
assert not {module.name for module in pkgutil.iter_modules(hydrodss.__path__)} & set(hydrodss.__all__)
""")
