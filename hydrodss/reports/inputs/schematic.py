"""The layout of a study's schematic: boxes on a grid, and paths that keep to the gaps between them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from hydrodss.cells.book import Book
from hydrodss.reports.display import Display
from hydrodss.reports.inputs.schematic_parts import Link, Part, Route, Symbol, System, read_system

Point = tuple[float, float]

# Lengths are pixels at full size.
LETTER = 6.3  # the width allowed for one
LEAST_HEIGHT, GAP, LANE, LABEL_HEIGHT, MARGIN = 54.0, 26.0, 9.0, 17.0, 12.0
SYMBOL_WIDTH = 42.0  # at a box's left; rivers run through its middle
RIVERS_ABREAST = (8, 6, 5, 4, 3, 2, 1)


@dataclass(frozen=True)
class Box:
    part: Part
    x: float
    y: float
    width: float
    height: float


@dataclass(frozen=True)
class Path:
    """Its label starts at `label_at`, just above a level stretch of the path."""

    link: Link
    points: tuple[Point, ...]
    label_at: Point = (0.0, 0.0)
    label_width: float = 0.0
    arrow: bool = True


@dataclass(frozen=True)
class Drawing:
    boxes: tuple[Box, ...] = ()
    paths: tuple[Path, ...] = ()
    width: float = 0.0
    height: float = 0.0

    def joined(self, other: "Drawing", x: float, y: float) -> "Drawing":
        """With another drawing, whose corner is at that point."""

        def moved(point: Point) -> Point:
            return point[0] + x, point[1] + y

        boxes = (replace(box, x=box.x + x, y=box.y + y) for box in other.boxes)
        paths = (replace(p, points=tuple(map(moved, p.points)), label_at=moved(p.label_at)) for p in other.paths)
        size = max(self.width, x + other.width), max(self.height, y + other.height)
        return Drawing((*self.boxes, *boxes), (*self.paths, *paths), *size)

    def scale_within(self, width: float, height: float) -> float:
        return min(width / max(self.width, 1), height / max(self.height, 1))

    @property
    def legend(self) -> list[Symbol | Route]:
        used = {symbol for box in self.boxes for symbol in box.part.symbols} | {path.link.route for path in self.paths}
        return [each for each in (*Symbol, *Route) if each in used]


@dataclass(frozen=True)
class Schematic:
    """One study, arranged in several ways, the plainest first."""

    drawings: tuple[Drawing, ...] = (Drawing(),)

    def fitted(self, width: float, height: float, least: float, most: float) -> tuple[Drawing, float]:
        """The arrangement that can be drawn largest, and its scale. One that must scroll does so downward."""
        best = max(self.drawings, key=lambda drawing: min(drawing.scale_within(width, height), 1.0))
        if best.scale_within(width, height) < least:
            best = min(self.drawings, key=lambda drawing: (max(drawing.width * least, width), drawing.height))
        return best, min(max(best.scale_within(width, height), least), most)


def schematic(book: Book, display: Display) -> Schematic:
    system = read_system(book, display)
    if not system.plants:
        return Schematic()
    width = _box_width(system.plants)
    rivers = [_rivers(group, width) for group in _joined_by_water(system)]
    powers = [_power(system, stacked) for stacked in (False, True)] if system.areas else []
    drawings = []
    for abreast in RIVERS_ABREAST:
        water = _in_rows(rivers, abreast)
        drawings += [water.joined(power, water.width + GAP, 0) for power in powers]
        drawings += [water.joined(power, 0, water.height) for power in powers] or [water]
    return Schematic(tuple(drawings))


def _joined_by_water(system: System) -> list[System]:
    """The groups of plants that no water passes between."""
    groups = {plant: [plant] for plant in system.plants}
    for link in system.water:
        if link.target and groups[link.source] is not groups[link.target]:
            both = groups[link.source] + groups[link.target]
            groups |= dict.fromkeys(both, both)
    return [
        System(
            tuple(plant for plant in system.plants if groups[plant] is group),
            tuple(link for link in system.water if groups[link.source] is group),
            {},
            (),
        )
        for group in {id(group): group for group in groups.values()}.values()
    ]


def _in_rows(drawings: Sequence[Drawing], abreast: int) -> Drawing:
    whole = Drawing()
    for first in range(0, len(drawings), abreast):
        row = Drawing()
        for drawing in drawings[first : first + abreast]:
            row = row.joined(drawing, row.width, 0)
        whole = whole.joined(row, 0, whole.height)
    return whole


def _text_width(text: str) -> float:
    return min(len(text) * LETTER + 12, 190.0)


def _box_width(parts: Sequence[Part]) -> float:
    texts = [_text_width(fact) for part in parts for fact in part.facts]
    names = [1.2 * _text_width(part.name) for part in parts]  # in bold
    return SYMBOL_WIDTH + min(max([70.0, *texts, *names]), 170.0)


def _grid_places(system: System) -> dict[Part, tuple[int, int]]:
    """Each plant's column and row. A river's longest branch runs straight down; tributaries join from the right."""
    below = {link.source: link.target for link in system.water if link.route is Route.RIVER}
    depth: dict[Part, int] = {}
    for plant in system.plants:
        trail = [plant]
        while (lower := below[trail[-1]]) and lower not in trail:
            trail.append(lower)
        below[trail[-1]] = None  # a loop of flows, which the check refuses, is laid out as if cut here
        depth[plant] = len(trail) - 1
    reach, above = dict(depth), defaultdict[Part | None, list[Part]](list)
    for plant in sorted(system.plants, key=lambda plant: -depth[plant]):
        if lower := below[plant]:
            reach[lower] = max(reach[lower], reach[plant])
    for plant in system.plants:
        above[below[plant]].append(plant)
    places: dict[Part, tuple[int, int]] = {}
    left = 0
    for mouth in above[None]:
        columns, waiting, width = {}, [mouth], 0
        while waiting:
            plant = waiting.pop()
            columns[plant] = width
            waiting += sorted(above[plant], key=lambda upper: -reach[upper])[::-1]
            width += not above[plant]
        places |= {plant: (left + column, reach[mouth] - depth[plant]) for plant, column in columns.items()}
        left += width
    return places


def _rivers(system: System, width: float) -> Drawing:
    places = _grid_places(system)
    columns, rows = (1 + max(place[axis] for place in places.values()) for axis in (0, 1))
    rivers, sides = list[Link](), list[Link]()
    for link in system.water:
        straight = link.target is None or places[link.target][1] == places[link.source][1] + 1
        (rivers if link.route is Route.RIVER and straight else sides).append(link)
    # A side link leaves its box's right under its label, turns along a lane of that column's gap,
    # crosses in a lane of the gap above its target's row, and enters from the top.
    leaving, entering = defaultdict[Part, list[Link]](list), defaultdict[Part, list[Link]](list)
    down, across = defaultdict[int, list[Link]](list), defaultdict[int, list[Link]](list)
    stubs = [0.0] * columns
    for link in sides:
        column = places[link.source][0]
        leaving[link.source].append(link)
        stubs[column] = max(stubs[column], _text_width(link.label) + 6)
        if link.target:
            entering[link.target].append(link)
            down[column].append(link)
            across[places[link.target][1]].append(link)
    height = max([LEAST_HEIGHT, *(LABEL_HEIGHT * len(links) + 6 for links in leaving.values())])
    xs = list(accumulate((width + stubs[c] + LANE * len(down[c]) + 18 for c in range(columns)), initial=MARGIN))
    gaps = [(GAP if row else MARGIN + 6 * bool(across[0])) + LANE * len(across[row]) for row in range(rows)]
    ys = [edge - height for edge in accumulate(gap + height for gap in gaps)]
    boxes = {part: Box(part, xs[places[part][0]], ys[places[part][1]], width, height) for part in system.plants}
    paths = [_river_path(link, boxes) for link in rivers]
    for link in sides:
        box, column, own = boxes[link.source], places[link.source][0], leaving[link.source]
        y = box.y + (height + LABEL_HEIGHT * (2 * own.index(link) + 2 - len(own))) / 2 - 2
        points = [(box.x + width, y), (box.x + width + stubs[column], y)]
        if link.target:
            target, ports = boxes[link.target], entering[link.target]
            x = points[1][0] + LANE * down[column].index(link)
            level = target.y - LANE * (across[places[link.target][1]].index(link) + 1) - 5
            port = target.x + SYMBOL_WIDTH + (width - SYMBOL_WIDTH) * (ports.index(link) + 1) / (len(ports) + 1)
            points[1:] = [(x, y), (x, level), (port, level), (port, target.y)]
        paths.append(Path(link, tuple(points), (box.x + width + 5, y), stubs[column] - 9))
    return Drawing(tuple(boxes.values()), tuple(paths), xs[-1] - 18 + MARGIN, ys[-1] + height + GAP + 4)


def _river_path(link: Link, boxes: dict[Part, Box]) -> Path:
    box = boxes[link.source]
    x, y = box.x + SYMBOL_WIDTH / 2, box.y + box.height
    if link.target is None:
        return Path(link, ((x, y), (x, y + GAP - 8)))
    target = boxes[link.target]
    port = target.x + SYMBOL_WIDTH / 2
    bend = () if port == x else ((x, y + 10), (port, y + 10))
    return Path(link, ((x, y), *bend, (port, target.y)))


def _power(system: System, stacked: bool) -> Drawing:
    """Areas in a row with their lines above. Markets and thermal plants hang below, `stacked` or side by side."""
    width = _box_width([part for area, parts in system.areas.items() for part in (area, *parts)])
    top = MARGIN + (LABEL_HEIGHT + 4) * len(system.lines) + 14 * bool(system.lines)
    boxes, paths, left = {}, [], MARGIN
    for area, parts in system.areas.items():
        boxes[area], foot = Box(area, left, top, width, LEAST_HEIGHT), (left + SYMBOL_WIDTH / 2, top + LEAST_HEIGHT)
        for n, part in enumerate(parts):
            if stacked:
                box = Box(part, left + SYMBOL_WIDTH, foot[1] + 12 + 52 * n, width, 42)
                bend = [(foot[0], box.y + 21), (box.x, box.y + 21)]
            else:
                box = Box(part, left + (width + 14) * n, foot[1] + GAP, width, 42)
                port = box.x + SYMBOL_WIDTH / 2
                bend = [(foot[0], foot[1] + GAP / 2), (port, foot[1] + GAP / 2), (port, box.y)]
            boxes[part] = box
            paths.append(Path(Link(Route.LINE, area, part), (foot, *bend), arrow=False))
        left = max(box.x for box in boxes.values()) + width + GAP
    lines = sorted(system.lines, key=lambda line: abs(boxes[line.source].x - boxes[line.target or line.source].x))
    for n, line in enumerate(lines):
        source, target = (_line_port(line, end, lines, boxes) for end in (line.source, line.target or line.source))
        level, room = top - 18 - (LABEL_HEIGHT + 4) * n, max(abs(target - source) - 10, 0)
        points = ((source, top), (source, level), (target, level), (target, top))
        label = min(_text_width(line.label), room)
        paths.append(Path(line, points, ((source + target - label) / 2, level), label))
    bottom = max((box.y + box.height for box in boxes.values()), default=0)
    return Drawing(tuple(boxes.values()), tuple(paths), left - GAP + MARGIN, bottom + MARGIN)


def _line_port(line: Link, area: Part, lines: Sequence[Link], boxes: dict[Part, Box]) -> float:
    """Where a line meets an area. Low lines take the side that they leave by, so that they nest."""
    box = boxes[area]

    def leftward(each: Link) -> bool:
        return min(boxes[each.source].x, boxes[each.target or area].x) < box.x

    own = [each for each in lines if area in (each.source, each.target)]
    ordered = [*filter(leftward, own), *(each for each in reversed(own) if not leftward(each))]
    return box.x + box.width * (ordered.index(line) + 1) / (len(own) + 1)
