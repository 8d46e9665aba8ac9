"""What a project holds, as plain figures. Every release can run this, so one can vouch for what a later one reads."""

import hashlib

import hydrodss


def sums(tables):
    return {
        f"{name}.{column}": float(table[column].sum())
        for name, table in tables.items()
        for column in table.select_dtypes("float")
    }


def cells_in(book):
    """Whatever the sheets are called."""
    return hashlib.sha256(repr(list(book.sheets.values()) if book else None).encode()).hexdigest()[:12]


def figures_of(project):
    figures = {"inputs": cells_in(project.inputs), "forecast": cells_in(project.forecast), "units": str(project.units)}
    figures |= {"scenarios": project.scenarios_status, "policy": project.policy_status}
    figures |= {"knows forecast": project.policy_knows_forecast, "trained": project.training.value}
    for regime in project.policy.regimes:
        figures |= sums({f"values after {regime}": hydrodss.water_values(project, regime=regime)[["value"]]})
    for n, plan in enumerate(project.plans):
        figures |= {f"plan {n}": project.plan_status(plan), f"plan {n} is stale": plan.values_out_of_date}
        figures |= {f"plan {n} {name}": getattr(plan, name) for name in ("value", "cash", "penalties", "end_value")}
        figures |= sums({f"plan {n}": plan.tables["plants"][["turbine", "end_storage", "water_value"]]})
    for approval in getattr(project, "approvals", ()):
        figures |= {str(approval): project.plans.index(approval.plan), "comment": approval.comment}
    for case in getattr(project, "cases", ()):
        figures |= {case.name: project.case_status(case), f"{case.name} gain": case.result.gain.mean}
        figures |= {f"{case.name} changes": f"{cells_in(case.changes)} {case.quick[0]}"}
    if getattr(project, "actuals", None):
        figures |= {"actuals": cells_in(project.actuals), "comments": project.comments, "logo": len(project.logo)}
    return figures
