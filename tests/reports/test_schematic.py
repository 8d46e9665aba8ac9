import random
from itertools import combinations, pairwise

import pytest
from invented import many_reservoirs
from studies import LAKE, book

import hydrodss
from hydrodss.cells.problems import Place
from hydrodss.reports.display import Display
from hydrodss.reports.inputs.schematic import schematic
from hydrodss.reports.inputs.schematic_parts import Route, Symbol
from hydrodss.study.editing.template import blank_book


def sample(name):
    return hydrodss.load(hydrodss.sample(name)).inputs


def tangle(seed):
    """Rivers that branch, with spills, waterways and pumps between any plants, and loops too."""
    draw = random.Random(seed)
    names = [f"P{n}" for n in range(draw.randint(1, 14))]

    def other():
        return draw.choice([*names, "", ""])

    return book(
        Plants="Plant|Flows to|Spills to\n" + "\n".join(f"{n}|{other()}|{draw.choice(['', other()])}" for n in names),
        Waterways="Name|From|To\n" + "\n".join(f"Canal {n}|{other()}|{other()}" for n in range(4)),
        Pumps="Name|From|To\n" + "\n".join(f"Pump {n}|{other()}|{other()}" for n in range(2)),
        Lines="From|To|Max\n" + "\n".join(f"{draw.choice('ABCD')}|{draw.choice('ABCD')}|{n}" for n in range(5)),
    )


def crosses(box, left, top, right, bottom):
    return left < box.x + box.width and right > box.x and top < box.y + box.height and bottom > box.y


@pytest.mark.parametrize("study", ["one-reservoir", "peace-columbia", "nordic", "many", *range(12)])
def test_nothing_overlaps_and_no_path_runs_through_a_box(study):
    inputs = tangle(study) if isinstance(study, int) else many_reservoirs(23) if study == "many" else sample(study)
    drawings = schematic(inputs, Display()).drawings
    assert any(drawing.paths for drawing in drawings)
    for drawing in drawings:
        assert drawing.boxes
        for one, other in combinations(drawing.boxes, 2):
            assert not crosses(one, other.x, other.y, other.x + other.width, other.y + other.height)
        for path in drawing.paths:
            assert all(0 <= x <= drawing.width and 0 <= y <= drawing.height for x, y in path.points)
            for (a, b), (c, d) in pairwise(path.points):
                span = min(a, c) + 0.01, min(b, d) + 0.01, max(a, c) - 0.01, max(b, d) - 0.01
                assert not any(crosses(box, *span) for box in drawing.boxes)


def test_the_sample_has_two_rivers_that_run_down():
    boxes = {box.part.name: box for box in schematic(sample("peace-columbia"), Display("Mm3")).drawings[0].boxes}
    assert boxes["GMS"].x == boxes["PCN"].x < boxes["MCA"].x == boxes["REV"].x == boxes["KNA"].x
    assert boxes["MCA"].y < boxes["REV"].y < boxes["KNA"].y
    assert boxes["GMS"].part.facts == ("36,288 Mm³ live", "2,730 MW")
    symbols = [boxes[name].part.symbols[0] for name in ("GMS", "PCN", "US")]
    assert symbols == [Symbol.RESERVOIR, Symbol.GUIDED, Symbol.MARKET]
    assert boxes["MCA"].part.place == Place("Plants", 3, 0)


def test_the_nordic_sample_shows_every_kind_of_route():
    drawing = schematic(sample("nordic"), Display()).drawings[0]
    links = [path.link for path in drawing.paths]
    assert set(Route) <= set(drawing.legend)
    assert any(link.route is Route.WATERWAY and link.target is None for link in links)
    assert any("% loss" in link.label for link in links)


def test_lines_that_mirror_each_other_are_one():
    lines = "From|To|Max|Loss\nA|B|100|2\nB|A|100|2\nB|C|50"
    paths = schematic(book(**LAKE, Lines=lines), Display()).drawings[0].paths
    both_ways = {path.link.label: path.link.both_ways for path in paths if path.link.label}
    assert both_ways == {"100 MW, 2% loss": True, "50 MW": False}


def test_a_study_with_faults_is_still_drawn():
    assert not schematic(blank_book(), Display()).drawings[0].boxes
    (box,) = schematic(book(Plants="Plant|Max storage\nNew|lots"), Display()).drawings[0].boxes
    assert box.part.facts[0] == "Storage not given"


def test_a_narrow_space_gets_an_arrangement_that_scrolls_only_downward():
    drawn = schematic(many_reservoirs(), Display())
    (wide, scale), (narrow, least) = drawn.fitted(1100, 540, 0.8, 1.3), drawn.fitted(400, 500, 0.8, 1.3)
    assert wide.width * scale <= 1100.01 and wide.height * scale <= 540.01
    assert least == 0.8 and narrow.width * least <= 400
