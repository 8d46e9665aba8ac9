"""Cobre's side of against_cobre.py. It runs in a Python that has cobre-python 0.18 and pyarrow, without hydrodss.

python cobre_case.py write SYSTEM.json FOLDER
python cobre_case.py train FOLDER ITERATIONS
"""

import json
import sys
import time
from pathlib import Path
from statistics import fmean, pstdev

HM3_PER_CMS_DAY = 0.0864
TINY = 1e-6  # for the penalties that hydrodss does not have
# Of 1, 2 and 4 forward passes, 2 raised the bound fastest. Neither lml1 nor dynamic cut selection helped.
TRAINING = {
    "selection": {"method": "sampled", "forward_passes": 2},
    "tree_seed": 1,
    "scenario_source": {"seed": 1, "openings": {"source": "file"}},
}


def _entities(system: dict, rows: list[dict]) -> list[dict]:
    return [{"id": n, "operational_start_date": system["dates"][0], **row} for n, row in enumerate(rows)]


def _hydro(plant: dict, bus: int) -> dict:
    limits = {
        "min_turbined_m3s": 0,
        "max_turbined_m3s": plant["turbine"],
        "min_generation_mw": 0,
        "max_generation_mw": plant["turbine"] * plant["hk"],
    }
    return {
        "name": plant["name"],
        "downstream_id": plant["below"],
        "reservoir": {"min_storage_hm3": 0, "max_storage_hm3": plant["storage"] * HM3_PER_CMS_DAY},
        "outflow": {"min_outflow_m3s": 0},
        "generation": {"model": "constant_productivity", **limits},
        "unit_groups": [{"id": 0, "name": plant["name"], "bus_id": bus, **limits}],
    }


def _penalties(shortage: float) -> dict:
    # Missing a limit must never be a cheap source of water.
    limits = ("storage_violation_below", "filling_target_violation", "turbined_violation_below")
    limits += ("outflow_violation_below", "outflow_violation_above", "generation_violation_below")
    limits += ("evaporation_violation", "water_withdrawal_violation")
    return {
        "bus": {"deficit_segments": [{"depth_mw": None, "cost": shortage}], "excess_cost": shortage},
        "line": {"exchange_cost": TINY},
        "hydro": {f"{name}_cost": TINY for name in ("spillage", "turbined", "diversion")}
        | {f"{name}_cost": 10 * shortage for name in limits},
        "non_controllable_source": {"curtailment_cost": TINY},
    }


def _documents(system: dict) -> dict[str, dict]:
    bus, dates, plants = system["areas"].index, system["dates"], system["plants"]
    stages = [
        {
            "id": t,
            "start_date": dates[t],
            "end_date": dates[t + 1],
            "blocks": [{"id": 0, "name": "All", "hours": hours}],
            "num_openings": len(system["inflow"][t]),
        }
        for t, hours in enumerate(system["hours"])
    ]
    thermals = [
        {
            "name": unit["name"],
            "bus_id": bus(unit["area"]),
            "cost_per_mwh": unit["cost"],
            "generation": {"min_mw": unit["min"], "max_mw": unit["max"]},
        }
        for unit in system["thermal"]
    ]
    lines = [
        {
            "name": f"{line['from']} to {line['to']}",
            "source_bus_id": bus(line["from"]),
            "target_bus_id": bus(line["to"]),
            "capacity": {"direct_mw": line["max"], "reverse_mw": line["max"]},
            "exchange_cost": line["cost"],
        }
        for line in system["lines"]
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
    return {
        "config": {
            "training": TRAINING | {"stopping_rules": [{"type": "iteration_limit", "limit": 1}]},
            "modeling": {"inflow_non_negativity": {"method": "none"}},
        },
        "stages": {"policy_graph": {"type": "finite_horizon", "annual_discount_rate": 0}, "stages": stages},
        "penalties": _penalties(system["shortage"]),
        "initial_conditions": {"storage": start, "filling_storage": []},
        "system/buses": {"buses": _entities(system, [{"name": area} for area in system["areas"]])},
        "system/lines": {"lines": _entities(system, lines)},
        "system/thermals": {"thermals": _entities(system, thermals)},
        "system/hydros": {"hydros": _entities(system, [_hydro(plant, bus(plant["area"])) for plant in plants])},
        "system/hydro_production_models": {"production_models": models},
    }


def _tables(system: dict) -> dict[str, tuple[dict[str, str], list[tuple]]]:
    """Each table's column types and rows. Cobre makes an inflow as mean + SD × noise, so the noise is solved for."""
    moments, noise = [], []
    for t, outcomes in enumerate(system["inflow"]):
        for p, flows in enumerate(zip(*outcomes, strict=True)):
            mean, spread = fmean(flows), pstdev(flows)
            moments.append((p, t, mean, spread))
            noise += [(t, k, p, (flow - mean) / (spread or 1)) for k, flow in enumerate(flows)]
    loads = [(a, t, load, 0.0) for t, areas in enumerate(system["load"]) for a, load in enumerate(areas)]
    return {
        "inflow_seasonal_stats": (
            {"hydro_id": "int32", "stage_id": "int32", "mean_m3s": "double", "std_m3s": "double"},
            sorted(moments),
        ),
        "noise_openings": (
            {"stage_id": "int32", "opening_index": "uint32", "entity_index": "uint32", "value": "double"},
            sorted(noise),
        ),
        "load_seasonal_stats": (
            {"bus_id": "int32", "stage_id": "int32", "mean_mw": "double", "std_mw": "double"},
            sorted(loads),
        ),
    }


def write(system: dict, folder: Path) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    for part in ("system", "scenarios"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    for name, document in _documents(system).items():
        (folder / f"{name}.json").write_text(json.dumps(document))
    for name, (types, rows) in _tables(system).items():
        table = pa.table([list(column) for column in zip(*rows, strict=True)], schema=pa.schema(types.items()))
        pq.write_table(table, folder / "scenarios" / f"{name}.parquet", compression="zstd")


def train(folder: Path, iterations: int) -> dict:
    """The bound after each iteration, with the CPU seconds since the process began."""
    import cobre

    trace = []
    limit = {"training.stopping_rules": [{"type": "iteration_limit", "limit": iterations}]}
    study = cobre.Study(str(folder), str(folder / "output"), threads=1, config_overrides=limit)
    study.train(on_iteration=lambda event: trace.append((time.process_time(), event["lower_bound"])))

    import pyarrow.parquet as pq  # only now, so that importing it is not counted

    solves = pq.read_table(folder / "output/training/solver/iterations.parquet")["lp_solves"]
    return {"trace": trace, "lps": sum(solves.to_pylist()), "version": cobre.__version__}


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["write", system, folder]:
            write(json.loads(Path(system).read_text()), Path(folder))
        case ["train", folder, iterations]:
            print(json.dumps(train(Path(folder), int(iterations))))
        case _:
            sys.exit(__doc__)
