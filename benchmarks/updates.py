"""Monthly updates in a row, beside training afresh, on one core.

python benchmarks/updates.py COUNT [STUDY]

Each starts with a tenth less in store than was planned. STUDY needs figures for the months that the horizon gains.
With none, it is the Nordic sample.
"""

import sys
import time
from datetime import timedelta

import hydrodss
from hydrodss.cells.book import Book
from hydrodss.planning.plan import with_plan
from hydrodss.planning.update import update_project
from hydrodss.policy.policy import Options
from hydrodss.progress import Monitor
from hydrodss.project.project import Project

ONE_CORE = Options(workers=1)


def a_month_later(project: Project) -> Book:
    study, plants = project.study, project.last_plan().tables["plants"]
    day = plants["start"][plants["start"] >= study.steps[0].start + timedelta(28)].min()
    planned = plants[plants["start"] == day].set_index("plant")["start_storage"]
    lakes = [study.plants[p] for p in study.reservoirs]
    rows = [(day, lake.name, 0.9 * planned[lake.name] + 0.1 * lake.min_storage) for lake in lakes]
    return Book("next month", {"Start": (("Date", "Plant", "Storage [cms-d]"), *rows)})


def peak_memory() -> str:
    if sys.platform != "linux":
        return "not measured"
    import resource

    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB"


def main() -> None:
    hydrodss.train(hydrodss.sample("one-reservoir"))  # so that no figure includes compiling
    project = hydrodss.train(sys.argv[2] if sys.argv[2:] else hydrodss.sample("nordic"), workers=1)
    afresh = project.training.seconds
    project = with_plan(project, Monitor(), options=ONE_CORE)
    print(f"| Afresh | trains in {afresh:.0f} s | | {peak_memory()} | {project.training.verdict[:80]} |", flush=True)
    for n in range(int(sys.argv[1])):
        began = time.perf_counter()
        project = update_project(project, a_month_later(project), ONE_CORE, Monitor())
        training, whole = project.training, time.perf_counter() - began
        times = f"trains in {training.seconds:.0f} s, {training.seconds / afresh:.2f} of afresh | {whole:.0f} s in all"
        print(f"| Update {n + 1} | {times} | {peak_memory()} | {training.verdict[:80]} |", flush=True)


if __name__ == "__main__":
    main()
