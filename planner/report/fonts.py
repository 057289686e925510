"""Which letters no font on this computer can show, and which font would."""

import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache

import typst

from planner.errors import listing

STANDARD: "typst.PDFStandard" = "a-2b"  # under which a missing letter is an error, and not a box
STAND_IN = "?"

_PROBE = b"#sys.inputs.text"
_EASTERN = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC", "FULLWIDTH", "HALFWIDTH")


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts()


def compile_pdf(source: bytes, **inputs: str) -> bytes:
    made = typst.compile(source, font_paths=_fonts(), sys_inputs=inputs, pdf_standards=[STANDARD])
    assert isinstance(made, bytes)
    return made


def printable(text: str) -> str:
    """Without control characters, and with those that are no letter of any font replaced."""
    kinds = {"Cc": " ", "Co": STAND_IN, "Cn": STAND_IN, "Cs": STAND_IN}
    text = unicodedata.normalize("NFC", text).replace("\ufeff", "")
    return "".join(c if c == "\n" else kinds.get(unicodedata.category(c), c) for c in text)


def missing(texts: Iterable[str]) -> frozenset[str]:
    letters = {c for text in texts if not text.isascii() for c in printable(text)}
    return _missing("".join(sorted(c for c in letters if not c.isascii())))


@lru_cache(maxsize=8)
def _missing(letters: str) -> frozenset[str]:
    """A script is given up after some misses in a row, as a list may have thousands of letters."""
    by_font: dict[str, list[str]] = {}
    for letter in letters:
        by_font.setdefault(_font_for(letter), []).append(letter)
    lacking: list[str] = []
    for own in by_font.values():
        sample = own[:: max(len(own) // 8, 1)]
        none = not _shows(own) and not any(_shows([letter]) for letter in sample)
        lacking += own if none else _bisected(own)
    return frozenset(lacking)


def advice(lacking: Iterable[str]) -> list[str]:
    by_font: dict[str, list[str]] = {}
    for letter in sorted(lacking):
        by_font.setdefault(_font_for(letter), []).append(f"U+{ord(letter):04X}")
    return [
        f"No font on this computer has some letters of your text ({listing(codes, 3)}), so the "
        f"PDF shows {STAND_IN} for them. Install the font {font}, and start Locker Planner again."
        for font, codes in by_font.items()
    ]


def _bisected(letters: Sequence[str]) -> list[str]:
    if _shows(letters):
        return []
    half = len(letters) // 2
    return _bisected(letters[:half]) + _bisected(letters[half:]) if half else list(letters)


def _shows(letters: Sequence[str]) -> bool:
    try:
        compile_pdf(_PROBE, text=" ".join(letters))
    except typst.TypstError:
        return False
    return True


def _font_for(letter: str) -> str:
    script = unicodedata.name(letter, "LATIN").replace("-", " ").split()[0]
    if script in _EASTERN or "\u3000" <= letter <= "\u33ff":
        return "Noto Sans CJK"
    if unicodedata.category(letter) in ("So", "Sk") or script == "VARIATION":
        return "Noto Emoji"
    if script in ("LATIN", "GREEK", "CYRILLIC", "COMBINING") or not letter.isalpha():
        is_mark = unicodedata.category(letter) in ("Mn", "Mc", "Nd") and script != "COMBINING"
        return f"Noto Sans {script.title()}" if is_mark else "Noto Sans"
    return f"Noto Sans {script.title()}"
