"""Decodes text files, and guesses the encoding of those that are not Unicode."""

from __future__ import annotations

import codecs
import re
from collections.abc import Mapping
from typing import NamedTuple

from bmtsp.errors import Fault, InputError
from bmtsp.files.cells.sources import File
from bmtsp.files.report import Report
from bmtsp.notices import Code

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
"""The first bytes that announce an encoding. UTF-32 comes first, as one of its marks starts like one of UTF-16."""
USUAL_CODE_PAGE = "cp1252"
"""The Western European code page of Windows, which is assumed unless the text speaks against it."""
LATIN_PAGES = ["cp1250", "cp1252", "cp1254", "cp1257", "cp1258"]
CODE_PAGES = [*LATIN_PAGES, "cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
BINARY = re.compile(rb"[\x00-\x08\x0e-\x19]")
"""Finds control characters that show that a file is not text."""
NOT_WESTERN = re.compile(
    "|".join(
        [
            "\ufffd",  # A byte that the code page does not have.
            r"[^ -~\xa0€]{4}|[À-ÿ]{3}",  # Another script.
            r"[^\W\d_][¹¼½¾¿£¥§±¶]|[³£¿¾ª][^\W\d_]",  # A sign inside a word.
            "[ýþðÝÞÐ]|ç[b-df-hj-np-tv-z]",  # Turkish and Baltic letters, far more often than Icelandic ones.
            "ì[a-z]|[èÈ][aeiouáéí]|ø[eií]",  # Czech and Croatian ones, where Italian, French and Danish have none.
            "õ[^aehijlnu]|ñ(?![aeiouáéíóú])",  # Hungarian and Polish ones, where Portuguese and Spanish have none.
        ]
    )
)
"""Finds the nonsense that results when text in another code page is read as Western European."""
SAMPLE = 1 << 16
"""How many bytes are read to judge a file's encoding."""
IF_GARBLED = "If the accents look wrong, choose the encoding."
SEARCHED_FOR_ACCENTS = 64 * SAMPLE
"""How many bytes of a file are searched for words with accents. It is more than a sample, as such words may be rare."""
UTF_16_ZEROS = 1 / 8
"""A file is taken for UTF-16 if the zero bytes at its even or at its odd places make up this share of all bytes. Plain
Latin text has a half in UTF-16, and none in UTF-8.
"""


class Text(NamedTuple):
    """The content of a text file."""

    text: str
    code_page: str = ""
    """The encoding that was given or guessed for it. It is empty if the file was recognised as Unicode."""


def decode(files: list[File], given: Mapping[str, str], report: Report) -> dict[str, Text]:
    """Returns the content of each file that is text, by its name. `given` has the encodings that the user knows.

    The other files that are not Unicode all get the same code page, so that a name stays the same name in each.
    """
    texts, legacy = {}, []
    for file in files:
        encoding, text = given.get(file.name), _unicode(file)
        if encoding and not _is_surely_unicode(file, text):
            texts[file.name] = Text(_decoded(file, encoding), encoding)
        elif text is not None:
            texts[file.name] = Text(text)
        elif not BINARY.search(file.data[:SAMPLE]):
            legacy.append(file)
    page = _code_page(legacy) if legacy else ""
    for file in legacy:
        texts[file.name] = Text(_decoded(file, page), page)
        report.note(file.name, f"it is not Unicode, and was read in the code page {page}. {IF_GARBLED}", Code.READ_AS)
    return texts


def check_encoding(encoding: object) -> None:
    """Raises an `InputError` unless this is the name of a text encoding."""
    try:
        "a".encode(encoding)  # type: ignore[arg-type]
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f'There is no encoding "{encoding}". Give one such as utf-8, cp1250 or cp932.', code=Code.UNKNOWN_NAME
        ) from None


def _is_surely_unicode(file: File, text: str | None) -> bool:
    """Whether the file has a byte order mark, or is valid UTF-8 with characters beyond ASCII.

    Accents in a code page almost never form valid UTF-8. Such a file can therefore ignore a given encoding, and the
    user can give one encoding for a mixed set of files.
    """
    if file.data.startswith(tuple(mark for mark, _ in BYTE_ORDER_MARKS)):
        return True
    return text is not None and not text.isascii() and b"\0" not in file.data[:SAMPLE]


def _unicode(file: File) -> str | None:
    """Returns the file's text if it is Unicode, and otherwise None."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if file.data.startswith(mark):
            return _decoded(file, encoding)
    sample = file.data[:SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    encoding = "utf-8" if max(even, odd) < len(sample) * UTF_16_ZEROS else "utf-16-le" if odd > even else "utf-16-be"
    try:
        text = file.data.decode(encoding)
    except UnicodeDecodeError:
        return None
    return None if "\0" in text[:SAMPLE].partition("\n")[0] else text


def _decoded(file: File, encoding: str) -> str:
    """Returns the file's text in this encoding, or raises an `InputError` that names the first invalid row."""
    try:
        return file.data.decode(encoding)
    except UnicodeError as error:
        row = file.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = f"the text is not valid {encoding}. Choose its encoding, or save it as UTF-8."
        raise InputError([Fault(cause, file.name, row, code=Code.FILE)]) from None


def _code_page(files: list[File]) -> str:
    """Returns one code page for all these files: Western European if their accents look right in it, or else a detected
    one.

    A few names are too little for the detector alone: it takes Logroño and Tromsø for Central European.
    """
    import chardet  # Deferred: most files are Unicode.

    found = (re.findall(rb"[@-~\x80-\xff]+", file.data[:SEARCHED_FOR_ACCENTS]) for file in files)
    words = dict.fromkeys(word for words in found for word in words if not word.isascii())
    sample = b" ".join(words)[:SAMPLE]
    if not NOT_WESTERN.search(sample.decode(USUAL_CODE_PAGE, "replace")):
        return USUAL_CODE_PAGE
    mostly_ascii = 2 * len(re.findall(rb"[A-Za-z]", sample)) > len(sample.replace(b" ", b""))
    pages = LATIN_PAGES if mostly_ascii and not re.search(rb"[\x80-\xff]{4}", sample) else CODE_PAGES
    return chardet.detect(sample, include_encodings=pages, compat_names=False)["encoding"] or USUAL_CODE_PAGE
