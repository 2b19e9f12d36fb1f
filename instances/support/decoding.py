"""From bytes to text, for every reader."""

import codecs
import re
from typing import NamedTuple

from ..errors import InputError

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
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][@-~\x80-\xff]*")
# Accents come one or two at a time, among lower-case letters. These do not:
_NOT_ACCENTS = re.compile(
    rb"[\x80-\xff]{4}"  # a long run
    rb"|(?<![a-z\x80-\xff])[\x80-\xff]{2,}(?![a-z\x80-\xff])"  # a run on its own
    rb"|[\xa1-\xbf]{3}"  # what would be symbols, as in Big5
    rb"|[\x82\x83].[\x82\x83]"  # Japanese kana
)
# In GB 2312 the everyday characters begin with these bytes. Korean uses only the lower ones.
_EVERYDAY_CHINESE, _LAST_KOREAN = range(0xB0, 0xD8), 0xC8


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
        start, end = max(0, error.start - _SAMPLE_BYTES), error.start + _SAMPLE_BYTES
        around = content[start:end]
        if not _is_damaged_utf8(around):
            return Encoding(_guess_code_page(_FOREIGN_WORD.findall(around)), is_guess=True)
    return Encoding("utf-8")


def decode(content: bytes) -> tuple[str, Encoding]:
    """The text, with plain line ends and without the marks that some editors put around it."""
    encoding = find_encoding(content)
    try:
        text = content.decode(encoding.name)
    except UnicodeDecodeError as error:
        text = content.decode(encoding.name, "replace")
        # Outside JSON, only comments hold more than ASCII.
        if is_json(text):
            line = content.count(b"\n", 0, error.start) + 1
            problem = f"is not valid {encoding.name}, unlike the text around it"
            raise InputError(problem, f"line {line}") from None
    return text.strip("\ufeff\x1a\x00").replace("\r\n", "\n").replace("\r", "\n"), encoding


def is_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "["))


def _is_damaged_utf8(content: bytes) -> bool:
    """Text in a code page forms valid UTF-8 sequences only by chance."""
    foreign = [char for char in content.decode(errors="replace") if not char.isascii()]
    return 4 * foreign.count("\ufffd") <= len(foreign)


def _guess_code_page(words: list[bytes]) -> str:
    sample = b" ".join(words)
    # The library needs prose to tell Latin code pages apart, and ids are single words.
    if not _NOT_ACCENTS.search(sample):
        return max(("cp1252", "cp1250"), key=lambda page: _spelled_words(words, page))
    if _is_everyday_chinese(sample):
        return "gb18030"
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


def _is_everyday_chinese(sample: bytes) -> bool:
    try:
        text = sample.decode("gb2312")
    except UnicodeDecodeError:
        return False
    leads = [char.encode("gb2312")[0] for char in set(text) if not char.isascii()]
    looks_korean = len(leads) > 12 and all(lead <= _LAST_KOREAN for lead in leads)
    return 2 * sum(lead in _EVERYDAY_CHINESE for lead in leads) > len(leads) and not looks_korean


def _spelled_words(words: list[bytes], code_page: str) -> int:
    return sum(word.decode(code_page, "replace").isalpha() for word in words if len(word) > 2)
