"""JSON and XML, held to the limit on nesting before anything is built from them."""

import json
import re
import sys
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ladenroute.model import limits
from ladenroute.model.errors import InputError
from ladenroute.readers.text import TextFile

_JSON_STRING = re.compile(rb'"[^"]*+"?')
_AS_SQUARE = bytes.maketrans(b"{}", b"[]")
_NO_MARKS = bytes(set(range(256)) - set(b'[]{}"'))


def parse_json(file: TextFile, cure: str) -> Any:
    limits.check_nesting(_json_depth(file.text), file.name)
    try:
        return json.loads(file.text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file.row(error.lineno)}: this is not JSON ({error.msg}). {cure}"
        ) from None
    except ValueError:
        raise InputError(f"{file.name} holds a huge number. {cure}") from None


def _json_depth(text: str) -> int:
    """Peel off the innermost brackets, level by level. It stops soon past the limit."""
    unescaped = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    # Most strings hold no bracket, and go at once.
    marks = unescaped.translate(_AS_SQUARE, _NO_MARKS).replace(b'""', b"")
    brackets, depth = _JSON_STRING.sub(b"", marks), 0
    while b"[]" in brackets and depth <= limits.MOST_NESTING:
        brackets, depth = brackets.replace(b"[]", b""), depth + 1
    return depth + brackets.count(b"[")


def parse_xml(file: TextFile) -> Element:
    """The root element, without namespaces, whose prefixes some programs forget to declare."""
    builder = TreeBuilder()
    check_xml(file, builder)
    return builder.close()


def check_xml(file: TextFile, builder: TreeBuilder | None = None) -> None:
    depth = 0

    def enter(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        limits.check_nesting(depth, file.name)
        if builder:
            builder.start(sys.intern(tag.rpartition(":")[2]), attributes)

    def leave(tag: str) -> None:
        nonlocal depth
        depth -= 1
        if builder:
            builder.end(tag.rpartition(":")[2])

    def refuse_entity(*_: object) -> None:
        raise InputError(
            f"{file.name} declares XML entities, which are not expanded. Export it again."
        )

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.EntityDeclHandler = refuse_entity
    if builder:
        parser.buffer_text, parser.CharacterDataHandler = True, builder.data
    try:
        parser.Parse(file.text.lstrip(), True)
    except (expat.ExpatError, UnicodeError) as error:
        raise InputError(f"{file.name} is not whole XML ({error}). Export it again.") from None
