"""What start-up leaves out. Each test needs a process of its own."""

import subprocess
import sys


def run(script):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_training_from_python_imports_little_and_leaves_pyomo_and_the_collector_as_they_were():
    run("""
import gc, sys, hydrodss
from hydrodss.operation.learn import train_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
threshold = gc.get_threshold()
project = hydrodss.make_scenarios(hydrodss.sample(), count=5)
train_project(project, Options("sdp", (2, 2), iterations=1, time_limit=0.01, solver="highs"), Monitor())
assert "scipy.optimize" in sys.modules
assert not {"scipy.stats", "pandas", "openpyxl", "xlsxwriter"} & set(sys.modules)
assert gc.isenabled() and gc.get_threshold() == threshold
from pyomo.common import dependencies
assert any(isinstance(finder, dependencies.DeferredImportCallbackFinder) for finder in sys.meta_path)
assert dependencies.scipy.stats.norm.cdf(0) == 0.5
""")


def test_scenarios_made_before_pyomo_is_imported_do_not_bring_in_statistics():
    run("""
import sys, hydrodss
hydrodss.make_scenarios(hydrodss.sample(), count=5)
import hydrodss.dispatch.dispatcher
assert "scipy.optimize" in sys.modules and "scipy.stats" not in sys.modules
""")


def test_checking_listed_scenarios_needs_no_solver():
    run("""
import sys, hydrodss
from hydrodss.cli.main import main
assert "numpy" not in sys.modules
assert main(["check", str(hydrodss.sample("one-reservoir"))]) == 0
assert not {"pyomo", "scipy", "highspy", "numba", "pandas"} & set(sys.modules)
""")
