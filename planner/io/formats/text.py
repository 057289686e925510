"""Bytes as text, in the encoding that they mark, that the planner names, or that fits best."""

import codecs
import re

import chardet

from planner.errors import InputError, counted, listing
from planner.io import vocabulary
from planner.io.raw import settle

CODE_PAGES = {
    "windows-1252": "Western European",
    "windows-1250": "Central European",
    "windows-1251": "Cyrillic",
    "windows-1253": "Greek",
    "windows-1254": "Turkish",
    "windows-1255": "Hebrew",
    "windows-1256": "Arabic",
    "windows-1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
}
_WESTERN = "windows-1252"
_MARKS = (  # UTF-32 first: its little-endian mark begins like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]{0,40}[\x80-\xff][@-~\x80-\xff]{0,80}")
# What no Western word has: a sign among letters, or four foreign characters in a row.
_NOT_WESTERN = re.compile(
    "[A-Za-z][£¥³¹¿¯¼¾±¶][a-zà-ÿ]|[a-z][¹¿¯¼¾±¶]|[£¥¯][a-zà-ÿ]|[^\0-\x7f\xa0]{4}"
)
_ENOUGH_LETTERS = 12  # with fewer, statistics cannot tell one Latin code page from another
_SAMPLE_BYTES = 2_000_000


def decode(name: str, data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and a warning if its encoding is a guess."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if marked is None and len(data) >= 4 and data[:4].count(0) == 2:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    codec, warning = encoding or marked or "utf-8", None
    try:
        text = data.decode(codec)
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{name} is not in {encoding}. Choose another encoding.") from error
        text = data.decode(codec, errors="replace")
        damaged = text.count("\ufffd")
        if marked or len(re.findall("[^\0-\x7f\ufffd]", text)) > damaged:
            warning = f"{counted(damaged, 'character')} could not be read, and became \ufffd."
        else:
            text, warning = _from_code_page(data, error.args[2])
    return text.lstrip("\ufeff").removesuffix("\x1a"), warning


def _from_code_page(data: bytes, first_odd_byte: int) -> tuple[str, str]:
    start = max(data.rfind(b"\n", 0, first_odd_byte), 0)
    found = list(dict.fromkeys(_FOREIGN_WORD.findall(data[start : start + _SAMPLE_BYTES])))
    sample, page = b" ".join(found), _WESTERN
    western = sample.decode(_WESTERN, errors="replace")
    letters = sum(letter.isalpha() and not letter.isascii() for letter in western)
    if "\ufffd" in western or _NOT_WESTERN.search(western):
        page = _likeliest(sample, [page for page in CODE_PAGES if page != _WESTERN])
    if letters >= _ENOUGH_LETTERS:
        page = _likeliest(sample, list(CODE_PAGES))
    page = max([page, _WESTERN, "windows-1250"], key=lambda each: _known_words(found[:50], each))
    examples = listing((word.decode(page, errors="replace") for word in found[:3]), most=3)
    return data.decode(page, errors="replace"), (
        f"the file is not UTF-8, so it was read as {CODE_PAGES[page]} ({page}). If words such "
        f"as {examples} look wrong, choose its encoding {settle('--encoding')}."
    )


def _known_words(words: list[bytes], page: str) -> int:
    """A header such as Szerokość tells more than the statistics of a few letters."""
    known = (vocabulary.DEMAND, vocabulary.LONGITUDE, vocabulary.LATITUDE, vocabulary.LENGTH)
    texts = [word.decode(page, errors="replace") for word in words if word[:1].isalpha()]
    return sum(terms.found_in(text) for terms in known for text in texts if len(text) > 5)


def _likeliest(sample: bytes, pages: list[str]) -> str:
    guess = chardet.detect(
        sample, include_encodings=pages, no_match_encoding=pages[0], empty_input_encoding=pages[0]
    )
    codec = codecs.lookup(guess["encoding"] or _WESTERN).name
    return next((page for page in pages if codecs.lookup(page).name == codec), _WESTERN)
