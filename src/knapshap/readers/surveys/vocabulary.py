"""The words by which a survey's headings and answers are recognised."""

import re
from collections.abc import Iterable

from ...inputs.headings import heading_key
from ...inputs.numbers import shown
from ..labels import loose_key

_PERSON = "respondent|resp|response|participant|panell?ist|person|customer|interview|user|subject"
_ID = re.compile(
    rf"(?:(?:{_PERSON}|case|record|row|panel) ?)?(?:id|no|nr|num|number)|{_PERSON}|uu?id|rid|pid|serial|index"
    r"|sys respnum|unnamed \d+"
)
_RECORD = re.compile(
    r"(?:start|end|recorded) ?date|date (?:created|modified)|(?:start|completion|last modified) time|timestamp"
    r"|ip ?address|collector ?id|response ?(?:type|set)|distribution ?channel|user ?language|custom(?: data)? \d+"
    r"|recipient ?(?:first ?name|last ?name|email)|external ?(?:data ?)?reference|location ?accuracy"
    r"|location ?(?:latitude|longitude)|q (?:recaptcha|relevantid|ballotbox|duplicate|totalduration|url)\w*"
)
_RECORD_IN_EXPORT = re.compile(r"status|progress|duration|finished|email(?: ?address)?|(?:first |last |user)?name")
_HELPER = re.compile(
    r"(?i:filter_[$.]?)|Primary(?:First|Last)"
    r"|(?i:q\d.*_(?:text|do(?:_.*)?))"
    r"|.+_(?:TEXT|DO(?:_.*)?|NPS_GROUP|(?:First|Last)[ _.]Click|Page[ _.]Submit|Click[ _.]Count)"
)
_BACKGROUND = re.compile(
    r"gender|sex|(?:is )?(?:fe)?male|age(?: group| band| range)?|region|country|city|income|education|married"
    r"|marital status|employed|employment|household size|segment|wave|quota|language|consent|complete|completed"
    r"|finished|status|comments?|remarks?|notes?|total|sum|screener ?\d*|screened|qualified|eligible"
)
_NO_CHOICE = re.compile(r"(?:.* )?(?:none of (?:these|those|them|the above)|don t know)|(?:q\w+ )*none")
_MISSING = re.compile(
    r"|n ?a|nan|null|none|missing|refused|skipped|unsure|not (?:sure|asked|applicable|answered)|no (?:answer|opinion)"
    r"|dk|(?:i )?(?:don t|dont|do not) know|prefer not to \w+"
)
_MISSING_CODE = re.compile(r"-?(?:9+[6-9]|77+|88+)(?:[.,]0+)?")
_RATING = re.compile(
    r"(?i)\b(?:(?:un)?(?:likely|important|favou?rabl[ey]|appealing)|(?:dis)?(?:agree|satisfied|like)|interested|love"
    r"|hate|definitely|probably|neutral|neither|somewhat|extremely|very|not at all|never|rarely|sometimes|often|always"
    r"|excellent|good|poor|maybe|might|would)\b"
)
_TYPOGRAPHY = str.maketrans("–—‘’“”", "--''\"\"")

_MOST_LISTED = 12
"""A message lists so many texts, which fill about a line."""


def is_id_heading(heading: str) -> bool:
    """Whether this is a usual heading for the respondents' ids."""
    return heading == "#" or bool(_ID.fullmatch(heading_key(heading)))


def is_record_heading(heading: str, *, in_export: bool = False) -> bool:
    """Whether a survey tool records this about each response. Elsewhere, "Progress" or "Email" may be an agent."""
    key = heading_key(heading)
    return bool(_RECORD.fullmatch(key) or (in_export and _RECORD_IN_EXPORT.fullmatch(key)))


def is_helper_heading(heading: str) -> bool:
    """Whether this is a filter of SPSS, or what Qualtrics adds to a question: a write-in, a display order, a timing."""
    return bool(_HELPER.fullmatch(heading))


def is_background_heading(heading: str) -> bool:
    """Whether this is a usual heading for a fact about the respondents."""
    return bool(_BACKGROUND.fullmatch(heading_key(heading)))


def is_no_choice(label: str) -> bool:
    """Whether this option is for those who choose nothing, as "None of these" is."""
    return bool(_NO_CHOICE.fullmatch(heading_key(label)))


def is_missing_answer(text: str) -> bool:
    """Whether a cell says that there is no answer, as "N/A", "Don't know" or a dash does."""
    return bool(_MISSING.fullmatch(heading_key(text))) and all(sign.isascii() or sign in "’–—" for sign in text)


def is_missing_code(text: str) -> bool:
    """Whether this is a number such as 99 or -98, which beside a short scale stands for a missing answer."""
    return bool(_MISSING_CODE.fullmatch(text))


def is_rating(text: str) -> bool:
    """Whether this reads like a point of a scale in words, such as "Somewhat likely"."""
    return len(text.split()) <= 6 and bool(_RATING.search(text))


def spelling_key(text: str) -> str:
    """An answer without its letter case and spacing, and with plain dashes and quotation marks."""
    return loose_key(text.translate(_TYPOGRAPHY))


def listed(texts: Iterable[str]) -> str:
    """Texts for a message. A long list keeps both ends, which is where stray columns stand."""
    quoted, half = list(map(shown, texts)), _MOST_LISTED // 2
    return ", ".join(quoted if len(quoted) <= _MOST_LISTED else [*quoted[:half], "...", *quoted[-half:]])
