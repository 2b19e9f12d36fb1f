"""From bytes to text, for every reader."""

import codecs
import re
from typing import NamedTuple

from .errors import InputError

# UTF-32 comes first, as its little-endian mark begins like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_ARCHIVES = (b"\x1f\x8b", b"PK\x03\x04", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf")
# In order of preference, where the evidence is even.
_CODE_PAGES = ["gb18030", "cp1252", "cp1250", "cp1251", "big5", "cp932", "cp949"]
_SAMPLE_BYTES = 20_000
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]*")
# Accents come one or two at a time, among lower-case letters.
_NOT_ACCENTS = re.compile(rb"[\x80-\xff]{4}|(?<![a-z\x80-\xff])[\x80-\xff]{2,}(?![a-z\x80-\xff])")


class Encoding(NamedTuple):
    name: str
    # A file in a code page does not say in which.
    is_guess: bool = False


def find_encoding(content: bytes) -> Encoding:
    """The encoding of a file, or of its beginning."""
    for mark, name in _MARKS.items():
        if content.startswith(mark):
            return Encoding(name)
    if content.startswith(_ARCHIVES):
        raise InputError("is an archive or a workbook, where text was expected")
    head = content[:_SAMPLE_BYTES]
    if head.count(0) > len(head) / 4:
        return Encoding("utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le")
    try:
        # Incremental, so that a character cut off at the end does not count.
        codecs.getincrementaldecoder("utf-8")().decode(content)
    except UnicodeDecodeError as error:
        around = content[max(0, error.start - 20) : error.start + _SAMPLE_BYTES]
        return Encoding(_guess_code_page(_FOREIGN_WORD.findall(around)), is_guess=True)
    return Encoding("utf-8")


def decode(content: bytes) -> tuple[str, Encoding]:
    """The text, with plain line ends and without the marks that some editors put around it."""
    encoding = find_encoding(content)
    try:
        text = content.decode(encoding.name)
    except UnicodeDecodeError as error:
        if not encoding.is_guess:
            raise InputError(f"is not valid {encoding.name} at byte {error.start}") from None
        text, encoding = content.decode("latin-1"), Encoding("latin-1", is_guess=True)
    return text.strip("\ufeff\x1a\x00").replace("\r\n", "\n").replace("\r", "\n"), encoding


def _guess_code_page(words: list[bytes]) -> str:
    sample = b" ".join(words)
    # The library needs prose to tell Latin code pages apart, and ids are single words.
    if not _NOT_ACCENTS.search(sample):
        return max(("cp1252", "cp1250"), key=lambda page: _spelled_words(words, page))
    from charset_normalizer import from_bytes

    # Repeated, as it declines to judge a short text.
    matches = from_bytes((sample + b" ") * 8, cp_isolation=_CODE_PAGES)
    best = matches.best()
    if best is None:
        return "cp1252"
    as_good = {
        page
        for match in matches
        if (match.chaos, match.coherence) == (best.chaos, best.coherence)
        for page in match.could_be_from_charset
    }
    return next((page for page in _CODE_PAGES if page in as_good), best.encoding)


def _spelled_words(words: list[bytes], code_page: str) -> int:
    return sum(word.decode(code_page, "replace").isalpha() for word in words if len(word) > 2)
