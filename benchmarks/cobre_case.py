"""Cobre's side of against_cobre.py. It runs in a Python that has cobre-python 0.18 and pyarrow, without hydrodss.

python cobre_case.py write SYSTEM.json FOLDER
python cobre_case.py train FOLDER FORWARD_PASSES ITERATIONS
"""

import json
import sys
import time
from datetime import date, timedelta
from pathlib import Path
from statistics import fmean, pstdev

HM3_PER_CMS_DAY = 0.0864
TINY = 1e-6  # for the penalties that hydrodss does not have
INDEXES = {"opening_index": "uint32", "entity_index": "uint32"}


def _entities(system: dict, rows: list[dict]) -> list[dict]:
    return [{"id": n, "operational_start_date": system["steps"][0]["start"], **row} for n, row in enumerate(rows)]


def _hydro(p: int, plant: dict, steps: list[dict]) -> dict:
    """With its largest limits, since a stage may only lower them."""
    turbine = max(step["turbine"][p] for step in steps)
    limits = {
        "min_turbined_m3s": 0,
        "max_turbined_m3s": turbine,
        "min_generation_mw": 0,
        "max_generation_mw": turbine * plant["hk"],
    }
    hydro = {
        "name": plant["name"],
        "downstream_id": plant["below"],
        "reservoir": {"min_storage_hm3": 0, "max_storage_hm3": plant["storage"] * HM3_PER_CMS_DAY},
        "outflow": {"min_outflow_m3s": 0},
        "generation": {"model": "constant_productivity", **limits},
        "unit_groups": [{"id": 0, "name": plant["name"], "bus_id": plant["area"], **limits}],
    }
    if plant["waterway_to"] is not None:
        most = max(dict(step["waterway"])[p] for step in steps)
        hydro["diversion"] = {"downstream_id": plant["waterway_to"], "max_flow_m3s": most}
    return hydro


def _penalties(shortage: float, surplus: float) -> dict:
    # Missing a limit must never be a cheap source of water.
    limits = ("storage_violation_below", "filling_target_violation", "turbined_violation_below")
    limits += ("outflow_violation_below", "outflow_violation_above", "generation_violation_below")
    limits += ("evaporation_violation", "water_withdrawal_violation")
    return {
        "bus": {"deficit_segments": [{"depth_mw": None, "cost": shortage}], "excess_cost": surplus},
        "line": {"exchange_cost": TINY},
        "hydro": {f"{name}_cost": TINY for name in ("spillage", "turbined", "diversion")}
        | {f"{name}_cost": 10 * shortage for name in limits},
        "non_controllable_source": {"curtailment_cost": TINY},
    }


def _stage(t: int, step: dict, following: dict) -> dict:
    """hydrodss discounts a step's costs from its end, and Cobre from its start, so each takes the next's factor."""
    return {
        "id": t,
        "start_date": step["start"],
        "end_date": str(date.fromisoformat(step["start"]) + timedelta(step["days"])),
        "blocks": [{"id": b, "name": f"Block {b}", "hours": hours} for b, hours in enumerate(step["hours"])],
        "num_openings": len(step["inflow"]),
        "annual_discount_rate_override": following["discount"] ** (-365.25 / step["days"]) - 1,
    }


def _documents(system: dict) -> dict[str, dict]:
    plants, steps = system["plants"], system["steps"]
    stages = [_stage(t, *pair) for t, pair in enumerate(zip(steps, [*steps[1:], steps[-1]], strict=True))]
    thermals = [
        {
            "name": unit["name"],
            "bus_id": unit["area"],
            "cost_per_mwh": steps[0]["thermal"][n][2],
            "generation": {"min_mw": 0, "max_mw": max(step["thermal"][n][1] for step in steps)},
        }
        for n, unit in enumerate(system["thermal"])
    ]
    lines = [
        {
            "name": f"{source} to {target}",
            "source_bus_id": source,
            "target_bus_id": target,
            "capacity": {"direct_mw": direct, "reverse_mw": reverse},
            "exchange_cost": cost or TINY,
        }
        for (source, target), (direct, reverse, cost) in zip(system["lines"], steps[0]["lines"], strict=True)
    ]
    models = [
        {
            "hydro_id": p,
            "selection_mode": "stage_ranges",
            "stage_ranges": [
                {"start_stage_id": 0, "model": "constant_productivity", "productivity_mw_per_m3s": plant["hk"]}
            ],
        }
        for p, plant in enumerate(plants)
    ]
    start = [{"hydro_id": p, "value_hm3": plant["start"] * HM3_PER_CMS_DAY} for p, plant in enumerate(plants)]
    training = {
        "selection": {"method": "sampled", "forward_passes": 1},
        "tree_seed": 1,
        "scenario_source": {"seed": 1, "openings": {"source": "file"}},
        "stopping_rules": [{"type": "iteration_limit", "limit": 1}],
    }
    return {
        "config": {"training": training, "modeling": {"inflow_non_negativity": {"method": "none"}}},
        "stages": {"policy_graph": {"type": "finite_horizon", "annual_discount_rate": 0}, "stages": stages},
        "penalties": _penalties(system["shortage"], system["surplus"]),
        "initial_conditions": {"storage": start, "filling_storage": []},
        "system/buses": {"buses": _entities(system, [{"name": f"Area {a}"} for a in range(system["areas"])])},
        "system/lines": {"lines": _entities(system, lines)},
        "system/thermals": {"thermals": _entities(system, thermals)},
        "system/hydros": {"hydros": _entities(system, [_hydro(p, plant, steps) for p, plant in enumerate(plants)])},
        "system/hydro_production_models": {"production_models": models},
        "scenarios/load_factors": {"load_factors": _load_factors(steps)},
        "constraints/generic_constraints": {"constraints": _storage_limits(steps)[0]},
    }


def _load_factors(steps: list[dict]) -> list[dict]:
    """On the first block's load."""
    return [
        {
            "bus_id": a,
            "stage_id": t,
            "block_factors": [{"block_id": b, "factor": load / loads[0]} for b, load in enumerate(loads)],
        }
        for t, step in enumerate(steps)
        for a, loads in enumerate(step["load"])
        if loads[0]
    ]


def _storage_limits(steps: list[dict]) -> tuple[list[dict], list[tuple]]:
    """Generic constraints and their bounds, as Cobre's own storage limits are hard. A miss is charged by the hour."""
    constraints, bounds = [], []
    for t, step in enumerate(steps):
        for kind in ("Min storage", "Max storage"):
            for p, value, penalty in step[kind]:
                n, hm3 = len(constraints), value * HM3_PER_CMS_DAY
                slack = {"enabled": True, "penalty": penalty / HM3_PER_CMS_DAY / sum(step["hours"])}
                constraints.append(
                    {"id": n, "name": f"{kind} {n}", "expression": f"hydro_storage({p})", "slack": slack}
                )
                bounds.append((n, t, None, hm3, None) if kind == "Min storage" else (n, t, None, None, hm3))
    return constraints, bounds


def _tables(steps: list[dict]) -> dict[str, tuple[str, list[tuple]]]:
    """Each table's columns and rows. Cobre makes an inflow as mean + SD × noise, so the noise is solved for."""
    moments, noise, loads, hydros, penalties, thermals, lines = [], [], [], [], [], [], []
    for t, step in enumerate(steps):
        least, waterway = {p: value for p, value, _ in step["Min outflow"]}, dict(step["waterway"])
        for p, flows in enumerate(zip(*step["inflow"], strict=True)):
            mean, spread = fmean(flows), pstdev(flows)
            moments.append((p, t, mean, spread))
            noise += [(t, k, p, (flow - mean) / (spread or 1)) for k, flow in enumerate(flows)]
            hydros.append((p, t, step["turbine"][p], least.get(p), waterway.get(p)))
        loads += [(a, t, by_block[0], 0.0) for a, by_block in enumerate(step["load"])]
        penalties += [(p, t, penalty / 24) for p, _, penalty in step["Min outflow"]]
        thermals += [(n, t, *figures) for n, figures in enumerate(step["thermal"])]
        lines += [(n, t, direct, reverse) for n, (direct, reverse, _) in enumerate(step["lines"])]
    return {
        "scenarios/inflow_seasonal_stats": ("hydro_id stage_id mean_m3s std_m3s", moments),
        "scenarios/noise_openings": ("stage_id opening_index entity_index value", noise),
        "scenarios/load_seasonal_stats": ("bus_id stage_id mean_mw std_mw", loads),
        "constraints/hydro_bounds": ("hydro_id stage_id max_turbined_m3s min_outflow_m3s max_diversion_m3s", hydros),
        "constraints/penalty_overrides_hydro": ("hydro_id stage_id outflow_violation_below_cost", penalties),
        "constraints/thermal_bounds": (
            "thermal_id stage_id min_generation_mw max_generation_mw cost_per_mwh",
            thermals,
        ),
        "constraints/line_bounds": ("line_id stage_id direct_mw reverse_mw", lines),
        "constraints/generic_constraint_bounds": (
            "constraint_id stage_id block_id bound_lower bound_upper",
            _storage_limits(steps)[1],
        ),
    }


def write(system: dict, folder: Path) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    for part in ("system", "scenarios", "constraints"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    for name, document in _documents(system).items():
        (folder / f"{name}.json").write_text(json.dumps(document))
    for name, (columns, rows) in _tables(system["steps"]).items():
        if rows:
            types = [
                (each, "int32" if each.endswith("_id") else INDEXES.get(each, "double")) for each in columns.split()
            ]
            table = pa.table([list(column) for column in zip(*sorted(rows), strict=True)], schema=pa.schema(types))
            pq.write_table(table, folder / f"{name}.parquet", compression="zstd")


def train(folder: Path, forward_passes: int, iterations: int) -> dict:
    """The bound after each iteration, with the CPU seconds since the process began."""
    import cobre

    trace = []
    settings = {
        "training.selection.forward_passes": forward_passes,
        "training.stopping_rules": [{"type": "iteration_limit", "limit": iterations}],
    }
    study = cobre.Study(str(folder), str(folder / "output"), threads=1, config_overrides=settings)
    study.train(on_iteration=lambda event: trace.append((time.process_time(), event["lower_bound"])))

    import pyarrow.parquet as pq  # only now, so that importing it is not counted

    solves = pq.read_table(folder / "output/training/solver/iterations.parquet")["lp_solves"]
    return {"trace": trace, "lps": sum(solves.to_pylist()), "version": cobre.__version__}


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["write", system, folder]:
            write(json.loads(Path(system).read_text()), Path(folder))
        case ["train", folder, forward_passes, iterations]:
            print(json.dumps(train(Path(folder), int(forward_passes), int(iterations))))
        case _:
            sys.exit(__doc__)
