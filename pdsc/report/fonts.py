"""Finding installed fonts for letters that the figures' own font lacks."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from pdsc.errors import import_extra


def fit_fonts(drawing: Any) -> str:
    """Give each text the fonts that it needs, and return the letters that no font has."""
    fonts = import_extra("matplotlib.font_manager", "report", "Drawing")
    texts = [
        text
        for text in drawing.findobj(lambda artist: hasattr(artist, "set_fontfamily"))
        if not text.get_text().isascii()
    ]
    letters = {letter for text in texts for letter in text.get_text() if letter.isprintable()}
    missing, families = _lacking(fonts, fonts.findfont("DejaVu Sans"), letters), []
    for path in _installed(fonts) if missing else ():
        with suppress(OSError, RuntimeError, NotImplementedError):  # not a font that can be drawn
            if (left := _lacking(fonts, path, missing)) != missing:
                fonts.fontManager.addfont(path)  # its list may be older than the font
                families.append(fonts.get_font(path).family_name)
                missing = left
        if not missing:
            break
    for text in texts if families else ():
        text.set_fontfamily([*text.get_fontfamily(), *families])
    return "".join(sorted(missing))


def _installed(fonts: Any) -> Iterator[str]:
    paths = sorted(fonts.findSystemFonts(), key=lambda path: ("bold" in path.lower(), path))
    return (path for path in paths if "lastresort" not in path.lower())  # that one draws boxes


def _lacking(fonts: Any, path: str, letters: set[str]) -> set[str]:
    font = fonts.get_font(path)
    return {letter for letter in letters if not font.get_char_index(ord(letter))}
