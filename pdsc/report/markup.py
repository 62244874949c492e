"""What all pages share. A page loads nothing, and runs no script but its own."""

import base64
import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from html import escape
from pathlib import Path

from pdsc.basics.wording import one_line

_INCHES = {"wide": 9.0, "narrow": 3.8}


def document(
    title: str, body: Iterable[str], styles: Sequence[str], scripts: Sequence[str], table_rem: int
) -> str:
    """`styles` and `scripts` name files beside this one. Its tables need a width of `table_rem`."""
    cards = f"@media screen and (max-width: {table_rem}rem) {{\n{_text_of('cards.css')}}}"
    style = "\n".join([_text_of("common.css"), cards, *map(_text_of, styles)])
    script = "\n".join(map(_text_of, scripts))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    parts = [
        "<!doctype html>",
        '<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        f"<title>{text(title)}</title>",
        f"<style>{style}</style></head><body>",
        f'<h1 id="top">{text(title)}</h1>',
        *body,
        f"<script>{script}</script>" if script else "",
        "</body></html>\n",
    ]
    return "\n".join(parts)


def _text_of(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def text(words: str) -> str:
    return escape(one_line(words))


def sentence(words: str) -> str:
    return f"{words[:1].upper()}{words[1:]}"


def bullets(heading: str, items: Iterable[str]) -> Iterator[str]:
    if lines := [f"<li>{text(item)}</li>" for item in items]:
        yield from (f"<h2>{heading}</h2><ul>", *lines, "</ul>")


def drawing(label: str, svg_of_width: Callable[[float], bytes]) -> Iterator[str]:
    """Twice, as the letters of a wide one would be too small on a phone."""
    for kind, inches in _INCHES.items():
        svg = svg_of_width(inches).decode().partition("<svg")[2]
        yield f'<svg class="drawing {kind}" role="img" aria-label="{text(label)}"{svg}'


def table(
    columns: Mapping[str, str], rows: Sequence[tuple[str, Mapping[str, str]]], banner: str = ""
) -> Iterator[str]:
    """`columns` has each title's class, or none for figures. A row has attributes and cells.

    Columns that no row fills are left out. On a phone a row becomes a card, whose cells carry their
    titles. `banner` tops printed pages.
    """
    filled = {title for _, cells in rows for title, cell in cells.items() if cell}
    columns = {title: kind for title, kind in columns.items() if title in filled}
    yield "<table><thead>"
    if banner:
        yield f'<tr class="banner"><th colspan="{len(columns)}">{banner}'
    classes = {title: f" class={kind}" * bool(kind) for title, kind in columns.items()}
    yield "<tr>" + "".join(f"<th{kind}>{title}" for title, kind in classes.items())
    yield "</thead>"
    for attributes, cells in rows:
        parts = (
            f'<td{classes[name]} data-title="{name}">{cells.get(name, "")}' for name in classes
        )
        yield f"<tr {attributes}>{''.join(parts)}</tr>"
    yield "</table>"
