"""The encoding of text files as editors and spreadsheets save them."""

import codecs
import contextlib
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_GUESSES = ("cp1251", "cp1252", "latin-1")
_CODE_PAGES = (
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1257"),
    *("cp850", "cp866", "koi8-r", "mac-roman", "cp932", "gbk", "cp949", "cp950"),
)


def encoding_of(head: bytes) -> str:
    """The encoding of a file that begins with `head`.

    A code page cannot be told from a few words, so the guess must decide nothing but how a name is shown:
    numbers are ASCII in all of them, and names are compared by their `spellings`.
    """
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:1024]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) <= len(start) / 64:
        return "utf-16-be" if even > odd else "utf-16-le"
    with contextlib.suppress(UnicodeDecodeError):
        codecs.getincrementaldecoder("utf-8")().decode(head)
        return "utf-8"
    # Cyrillic words are all high bytes, while accented letters stand among ASCII ones.
    if re.search(rb"[\xc0-\xff]{3}|(?<![A-Za-z])[\xc0-\xff]{2}(?![A-Za-z])", head):
        return "cp1251"
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", head) else "cp1252"


def spellings(text: str) -> set[str]:
    """`text`, and what it would be if its code page was guessed wrongly."""
    found = {text}
    if not text.isascii():
        for guess in _GUESSES:
            for page in _CODE_PAGES:
                with contextlib.suppress(UnicodeError):
                    found.add(text.encode(guess).decode(page))
    return found
