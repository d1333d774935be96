"""Finds installed fonts for names in any script."""

import unicodedata
from collections.abc import Iterable
from contextlib import suppress

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_USUAL = "DejaVu Sans"


def fonts_for(texts: Iterable[str]) -> tuple[list[str], set[str]]:
    """Font families to try in turn, and the characters that none of them has."""
    usual = FT2Font(font_manager.findfont(_USUAL))
    letters = {letter for text in texts for letter in text if unicodedata.category(letter) != "Cf"}
    families, missing = [_USUAL], {letter for letter in letters if not usual.get_char_index(ord(letter))}
    paths = font_manager.findSystemFonts() if missing else []
    for path in sorted(paths, key=lambda path: ("regular" not in path.lower(), "sans" not in path.lower(), path)):
        with suppress(OSError, RuntimeError, NotImplementedError):
            font = FT2Font(path)
            if font.scalable and (found := {letter for letter in missing if font.get_char_index(ord(letter))}):
                font_manager.fontManager.addfont(path)
                families.append(font.family_name)
                missing -= found
        if not missing:
            break
    return families, missing
