"""One spelling for the many ways in which people write a street, a house number or a town."""

import re
import unicodedata

# Each word, with the others that stand for it. A language is added here and nowhere else.
SHORT_FORMS = {
    # English
    **{"n": "north", "s": "south", "e": "east", "w": "west"},
    **{"ne": "northeast", "nw": "northwest", "se": "southeast", "sw": "southwest"},
    **{"ave": "avenue av", "rd": "road", "blvd": "boulevard", "ln": "lane", "ct": "court"},
    **{"cir": "circle", "sq": "square", "ter": "terrace terr", "pkwy": "parkway", "hwy": "highway"},
    **{"aly": "alley", "cres": "crescent", "trl": "trail", "wy": "way", "hts": "heights"},
    **{"mt": "mount", "ft": "fort", "pt": "point", "gdns": "gardens", "expy": "expressway"},
    **{"1st": "first", "2nd": "second", "3rd": "third", "4th": "fourth", "5th": "fifth"},
    **{"6th": "sixth", "7th": "seventh", "8th": "eighth", "9th": "ninth", "10th": "tenth"},
    # English and German
    **{"st": "street saint sankt", "dr": "drive doctor doktor", "pl": "place", "prof": "professor"},
    # German
    **{"bgm": "burgermeister", "hl": "heilige heiliger heiligen", "und": "u and"},
}
# German writes these on to the name or apart, so they count at the end of any word.
ENDINGS = {"str": "strasse", "pl": "platz"}
_DOTTED_ENDINGS = {"g.": "gasse"}  # that are one only with their dot
_USUAL = {other: word for word, others in SHORT_FORMS.items() for other in others.split()}
_UMLAUTS = re.compile("(?<=[aou])e")
_PARTS = re.compile(r"\d+(?:st|nd|rd|th)\b|\d+(?:[-/]\d+)*|[^\W\d_]+")


def words_of(text: str) -> list[str]:
    """In lower case and without accents. An umlaut is its vowel, whether as ü or as ue."""
    letters = unicodedata.normalize("NFKD", text[:300].casefold().replace("\N{EN DASH}", "-"))
    bare = "".join(c for c in letters if not unicodedata.combining(c) and c not in "'\u2019")
    for short, ending in _DOTTED_ENDINGS.items():
        bare = re.sub(rf"(?<=\w\w){re.escape(short)}(?= ?\d|$)", ending + " ", bare)
    bare = re.sub(r"(?<=\d) ?([-/\N{FRACTION SLASH}]) ?(?=\d)", r"\1", bare)
    return [_usual(word) for word in _PARTS.findall(bare)]


def _usual(word: str) -> str:
    word = _USUAL.get(word, word)
    word = _USUAL.get(plain := _UMLAUTS.sub("", word), plain)
    for short, ending in ENDINGS.items():
        word = word.removesuffix(ending) + short if word.endswith(ending) else word
    return word


def key_of(text: str) -> str:
    """Without spaces, as one writes Land Strasse where another writes Landstrasse."""
    return "".join(words_of(text))


def house_numbers(text: str) -> set[str]:
    """The keys of all that a map's tag stands for, as in "76, 76a" or "3-7"."""
    keys = {key_of(part) for part in re.split("[,;]", text)} - {""}
    for key in list(keys):
        if ends := re.fullmatch(r"(\d{1,6})-(\d{1,6})", key):
            first, last = int(ends[1]), int(ends[2])
            step = 1 if (last - first) % 2 else 2
            keys |= set(map(str, range(first, last + 1, step))) if last - first <= 20 else set()
    return keys
