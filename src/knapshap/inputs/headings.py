"""Column headings, and those by which files and data frames alike are understood."""

import re

END_HEADINGS = {
    "source": {"source", "from", "node1", "node 1", "u", "tail", "src", "fromnodeid"},
    "target": {"target", "to", "node2", "node 2", "v", "head", "dst", "tonodeid"},
}
WEIGHT_HEADINGS = {"weight", "distance", "length", "strength", "value", "cost"}
DIRECTION_HEADINGS = {"type", "direction", "directed"}

COALITION_HEADINGS = {
    *("coalition", "coalitions", "subset", "set", "members", "players", "agents", "group", "team"),
    *("path", "paths", "journey", "channels", "touchpoints", "conversion path", "channel path"),
}
VALUE_HEADINGS = {
    *("value", "values", "worth", "payoff", "profit", "revenue", "cost", "score", "utility", "dividend"),
    *("conversions", "total conversions", "conversion value", "total conversion value"),
}

HIT_HEADINGS = {
    "query": {"query", "queries", "query id", "queryid", "qid", "q id", "query text", "topic", "topic id", "question"},
    "name": {"name", "agent", "document", "doc", "document id", "doc id", "docid", "docno", "corpus id", "url"},
    "score": {"score", "scores", "similarity"},
    "value": {"value", "values"},
    "weight": {"weight", "weights", "query weight"},
}
"""The columns of a table with a row for each query and candidate. A role's own name goes before the others."""

_EDITION = re.compile(
    r"(?:(?:election|fiscal|financial|budget|report|reporting|record|as of|as at) )?"
    r"(?:election|year|date|period|quarter|month|season|term|session|meeting|scenario|version|jahr|wahl|année|año)"
    r"(?: (?:name|id|code|no|number|year|date))?"
)
_BODY = re.compile(
    r"(?:(?:target|investee|portfolio|owned|held|legal) )?"
    r"(?:company|issuer|investee|entity|corporation|firm|subsidiary|ticker|isin|gesellschaft|unternehmen|société"
    r"|election|parliament|legislature|chamber|house|council|assembly|congress|committee)"
    r"(?: (?:name|id|code|no|number|year|date|held|owned))?"
)


def heading_key(heading: str) -> str:
    """A heading without its letter case, spacing, punctuation and unit: ``Cost (EUR)`` is ``cost``."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"[(\[][^(\[]*[)\]]\s*$", "", heading[:200].casefold())))


def heading_words(heading: str) -> list[str]:
    """All words, numbers and percent signs, in lower case: ``SeatsWon2019`` has ``seats``, ``won`` and ``2019``."""
    return re.findall(r"[^\W\d_]+|\d+|%", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200]).casefold())


def is_body_heading(heading: str) -> bool:
    """Whether a column with this heading may say in which company or chamber a row votes."""
    return bool(_BODY.fullmatch(" ".join(heading_words(heading))))


def is_edition_heading(heading: str) -> bool:
    """Whether a column with this heading may tell apart several tables of the same agents, as a year does."""
    return bool(_EDITION.fullmatch(" ".join(heading_words(heading))))


def is_time_heading(heading: str) -> bool:
    """Whether a column with this heading says when something happened. A plain "time" may also be a duration."""
    return bool(re.search(r"\b(?:time ?stamps?|unix\w*|ts|epoch|date\w*|year|created|since)\b", heading_key(heading)))
