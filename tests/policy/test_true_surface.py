"""Where the value is not concave, against a recursion that tries every end storage."""

import numpy as np
import pytest
from pytest import approx
from studies import PLANT_COLUMNS, lake, settings

import hydrodss

MONTHS, DAYS = ("Oct", "Nov", "Dec", "Jan", "Feb", "Mar"), (31, 30, 31, 31, 28, 31)
INFLOW, PRICE, WETNESS = (4, 9, 14, 5, 3, 3), (40, 30, 25, 70, 80, 45), (0.5, 1, 1.5)
SIZE, START, KEPT = 900, 400, 2200


def over_a_crest(start, end, outflow):
    """A small station above a strong one, which more water reaches only over a crest or from a full lake."""
    passes = 30 * np.clip((np.maximum(start, end) - 600) / (SIZE - 600), 0, 1)
    possible = (outflow - 5 <= passes + 1e-9) | (end == SIZE)
    return np.where(possible, np.minimum(outflow, 5) + 3 * np.minimum(outflow, 20), -1e9), 0


def with_rising_head(start, _, outflow):
    return np.minimum(outflow, 12) * (1.4 + 1.2 * start / SIZE), 0


def with_dear_spill(_, __, outflow):
    """The tie takes 12 MW, which 6 m³/s give. All else is spill, though the curve's poor end could swallow it."""
    return 2 * np.minimum(outflow, 6), 4000 * np.maximum(outflow - 6, 0)


RIVERS = {
    over_a_crest: {
        "Plants": f"{PLANT_COLUMNS}|Flows to\nLake|0|{SIZE}|{START}|5|1|{KEPT}|Below\nBelow|0|0|0|20|3|",
        "Spillways": f"Plant|Storage|Max spill\nLake|600|0\nLake|{SIZE}|30",
    },
    with_rising_head: {
        "Plants": f"{PLANT_COLUMNS}\nLake|0|{SIZE}|{START}|||{KEPT}",
        "Curves": f"Plant|Storage|Flow|Generation\nLake|0|12|16.8\nLake|{SIZE}|12|31.2",
    },
    with_dear_spill: {
        "Plants": f"{PLANT_COLUMNS}|Spill cost\nLake|0|{SIZE}|{START}|||{KEPT}|4000",
        "Curves": "Plant|Flow|Generation\nLake|8|16\nLake|12|20",
        "Ties": "Market|Direction|All\nSpot|Export|12\nSpot|Import|0",
    },
}


def by_recursion(river):
    """Today's value, and what one more cms-d of inflow adds to it."""
    storages = np.linspace(0, SIZE, 901)

    def worth(t, starts, following, more=0):
        best = []
        for share in WETNESS:
            outflow = share * INFLOW[t] + (more + starts[:, None] - storages) / DAYS[t]
            mw, cost = river(starts[:, None], storages, outflow)
            money = DAYS[t] * (24 * PRICE[t] * mw - cost)
            best.append(np.where(outflow < -1e-9, -np.inf, money + following).max(axis=1))
        return np.mean(best, axis=0)

    values = KEPT * storages
    for t in range(5, 0, -1):
        values = worth(t, storages, values)
    nudge = 3 if river is with_dear_spill else 18  # its value is concave, and has no steps to average over
    less, today, more = (worth(0, np.array([START]), values, each)[0] for each in (-nudge, 0, nudge))
    return today, (more - less) / (2 * nudge)


def study(river):
    scenarios = (
        f"\nS{share}|{month}|{share * flow}" for share in WETNESS for month, flow in zip(MONTHS, INFLOW, strict=True)
    )
    return lake(
        Study=settings("6 months"),
        Inflows="When|Lake" + "".join(f"\n{month}|{flow}" for month, flow in zip(MONTHS, INFLOW, strict=True)),
        Prices="When|Market|All"
        + "".join(f"\n{month}|Spot|{price}" for month, price in zip(MONTHS, PRICE, strict=True)),
        Scenarios="Scenario|When|Lake" + "".join(scenarios),
        **RIVERS[river],
    )


@pytest.mark.parametrize("river", RIVERS)
def test_a_grid_holds_the_true_surface(river, tmp_path):
    hydrodss.save(hydrodss.train(study(river), workers=1), tmp_path / "lake.hydrodss")
    project = hydrodss.plan(tmp_path / "lake.hydrodss")
    value, water_value = by_recursion(river)
    assert project.training.sound
    assert [project.training.value, project.training.simulated] == approx([value] * 2, rel=0.005)
    assert project.last_plan().tables["plants"]["water_value"][0] == approx(water_value, rel=0.01)


@pytest.mark.parametrize("river", [over_a_crest, with_dear_spill])
def test_cuts_report_what_their_policy_earns(river):
    project = hydrodss.train(study(river), method="sddp", workers=1)
    assert project.training.sound
    assert project.training.value == approx(hydrodss.simulate(project, count=3000).value, rel=0.01)
