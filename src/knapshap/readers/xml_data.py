"""Walks through XML within the limit on nesting, and without ever expanding an entity."""

from collections.abc import Callable
from xml.parsers import expat

from .source import MOST_NESTING, Source


def walk_xml(
    source: Source,
    document: bytes | str,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str, str], None] = lambda tag, text: None,
) -> None:
    """Call `start` with each element's tag and attributes, and `end` with its tag and the last text inside it.

    Tags lose their namespace prefix, and attributes keep theirs.
    """
    depth, pieces = 0, list[str]()

    def on_start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MOST_NESTING:
            raise source.error(f"the XML is nested deeper than the limit of {MOST_NESTING} levels")
        pieces.clear()
        start(tag.rpartition(":")[2], attributes)

    def on_end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        end(tag.rpartition(":")[2], "".join(pieces))

    def on_entity(*_: object) -> None:
        raise source.error("the XML declares an entity, and entities are never expanded; write it out in full")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = on_start, on_end
    parser.CharacterDataHandler, parser.EntityDeclHandler = pieces.append, on_entity
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        raise source.error(f"the XML is damaged: {error}") from None
