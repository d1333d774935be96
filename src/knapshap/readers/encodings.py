"""Works out a text file's encoding."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gb18030", "cp949", "cp950", "mac_roman", "cp850", "iso8859_2", "koi8_r"),
)
"""The code pages that spreadsheets write, the likeliest first."""

_SAMPLE = 2**16
"""An encoding is judged by this many bytes, which hold hundreds of rows, so that a large file takes no longer."""


def certain_encoding(data: bytes) -> str | None:
    """The encoding, if a byte-order mark, the zero bytes of UTF-16, or valid UTF-8 leaves no doubt about it."""
    if marked := next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None):
        return marked
    even, odd = data[:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if max(even, odd) > min(len(data), _SAMPLE) / 10 + 2 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def patched_utf8(data: bytes) -> str | None:
    """Decode UTF-8 into which a few bytes of Windows text were pasted. None if too little of it is valid UTF-8."""
    text = data.decode(errors="surrogateescape")
    stray = len(data) - len(text.encode(errors="ignore"))
    if len(text) - len(text.encode("ascii", "ignore")) - stray < 2 * stray:
        return None
    return re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def likely_code_page(data: bytes) -> str | None:
    """The likeliest code page among those that make the most natural text of the lines that are not plain ASCII."""
    from charset_normalizer import from_bytes

    if not re.search(rb"[\x81-\x9f\xa1\xa2\xa4\xa6-\xff]|[A-Za-z]\xa3|\xa3[A-Za-z]", data):
        return "cp1252"  # The only bytes beyond ASCII are currency signs and hard spaces.
    first = re.search(rb"[\x80-\xff]", data)
    start = max(data.rfind(b"\n", 0, first.start()) if first else 0, 0)
    lines = data[start : start + 16 * _SAMPLE].splitlines()
    lines = lines[:-1] if start + 16 * _SAMPLE < len(data) and len(lines) > 1 else lines
    words = re.sub(rb"[,;\t]+", b" ", b"\n".join([line for line in lines if not line.isascii()][:500]))
    guesses = {}
    for page in _CODE_PAGES:
        if guess := from_bytes(words, cp_isolation=[page], threshold=1.0, enable_fallback=False).best():
            guesses[page] = guess.chaos + _oddness(str(guess)) - guess.coherence / 20
    return next((page for page, score in guesses.items() if score <= min(guesses.values()) + 0.04), None)


def _oddness(text: str) -> float:
    """The fraction of the non-ASCII characters that are symbols, or of another script, inside a Latin word."""
    foreign = sum(not character.isascii() for character in text)
    symbols = re.findall(r"(?<=[A-Za-z])(?:[^\w\s\x00-\x7f\u2019\u2013€£]|[²³¹¼½¾ªº])|[²³¹£¥](?=[a-z])", text)
    mixed = re.findall(r"(?<=[A-Za-z])[\u0370-\u1dff\u2e80-\uffff]|[\u0370-\u1dff\u2e80-\uffff](?=[a-z])", text)
    return (len(symbols) + len(mixed)) / max(foreign, 1)
