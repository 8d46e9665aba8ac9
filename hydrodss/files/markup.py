"""Reading XML a piece at a time, and without the entities by which a small file can swell without end."""

from collections.abc import Iterator
from typing import IO, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser
from xml.parsers import expat


class EntitiesRefused(ValueError):
    """The XML declares a document type, which is where entities are defined."""


def plain_parser() -> expat.XMLParserType:
    def refuse(*_: object) -> NoReturn:
        raise EntitiesRefused

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    return parser


class WithoutEntities:
    """A source that looks through what it gives, up to the first element. After that no entity can be defined."""

    def __init__(self, source: IO[bytes]) -> None:
        self._source = source
        self._begun = False
        self._parser = plain_parser()
        self._parser.StartElementHandler = self._begin

    def _begin(self, *_: object) -> None:
        self._begun = True

    def read(self, size: int = -1, /) -> bytes:
        chunk = self._source.read(size)
        if not self._begun:
            self._parser.Parse(chunk)
        return chunk


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def streamed(source: IO[bytes], within: str = "") -> Iterator[Element]:
    """The root's children as each is completed, and then forgotten. For the child `within`, its own children."""
    builder = TreeBuilder()
    holder = builder.start("holder", {})
    parser = XMLParser(target=builder)
    checked = WithoutEntities(source)
    while True:
        chunk = checked.read(1 << 16)
        if chunk:
            parser.feed(chunk)
        else:
            parser.close()
        for root in holder:
            complete = len(root) - bool(chunk)
            for number, child in enumerate(root):
                if local_name(child) == within:
                    done = max(len(child) - (number >= complete), 0)
                    yield from child[:done]
                    del child[:done]
                elif number < complete:
                    yield child
            del root[: max(complete, 0)]
        if not chunk:
            return
