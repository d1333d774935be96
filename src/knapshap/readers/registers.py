"""Notices a table of voters that is not one vote among single voters."""

import re
from collections import Counter

from ..inputs.headings import heading_key, heading_words
from ..inputs.numbers import shown
from ..support.text import prose_list
from .columns import HOLDERS, Agents
from .labels import label_key
from .table import Table

_SCOPE = re.compile(
    r"(?:(?:election|fiscal|financial|report|reporting|record|as of|as at|target|investee|portfolio) )?"
    r"(?:company|issuer|investee|entity|corporation|firm|subsidiary|ticker|isin|election|year|date|period|quarter|term"
    r"|parliament|legislature|chamber|house|council|assembly|congress|session|meeting|scenario|jahr|wahl|année|año)"
    r"(?: (?:name|id|code|no|number|year|date))?"
)
"""The headings of a column that says which vote a row belongs to."""
_OWN_SHARES = re.compile(
    r"(?:.* )?(?:treasury (?:shares?|stock)|own shares|in treasury|eigene (?:aktien|anteile))(?: .*)?"
    r"|treasury|self owned|auto ?d[ée]tention|autocartera|azioni proprie|vacant(?: seats?)?|vacanc(?:y|ies)"
)
_MANY = re.compile(
    r"(?:.* )?(?:free ?float|public float|streubesitz|flottant)(?: .*)?|float|(?:general )?public|(?:all )?others?"
    r"|rest|remainder|independents|sonstige|andere|autres|otros"
    r"|(?:all )?(?:other|remaining|public|retail|minority|small|minor|individual|private|institutional|unidentified)"
    r"(?: \w+)? (?:(?:share|stock)?holders|investors|parties)"
)
_NO_PARTY = re.compile(
    r"independent|indep|ind|non ?(?:attached|inscrits?|aligned|partisan)|unaffiliated|no party|cross ?bench(?:ers?)?"
    r"|parteilos|fraktionslos|other"
)
_MOST_NAMED = 4


def warn_of_pooling(agents: Agents, is_named: bool) -> None:
    """Warn of rows from several votes, and of a holder with several rows, who has less power than it should."""
    table = agents.table
    unused = [at for at, column in enumerate(table.source.findings.columns) if column.heading and not column.roles]
    for column in unused:
        if _SCOPE.fullmatch(" ".join(heading_words(table.header[column]))) and _has_groups(table, column):
            table.source.warn(f"all rows are pooled into one vote, but {_choice(table, column)}")
            return
    holders = [] if is_named else table.matching(HOLDERS)
    for names in (agents.names, *map(table.texts, holders)) if agents.owners is None else ():
        keys = list(map(label_key, names))
        if repeated := [key for key, count in Counter(keys).items() if key and count > 1]:
            first, second = [row for row, key in enumerate(keys) if key == repeated[0]][:2]
            more = f" ({len(repeated):,} names repeat in all)" if len(repeated) > 1 else ""
            apart = (at for at in unused if len(set(zip(keys, table.texts(at), strict=True))) == len(keys))
            choices = [f". If these are several votes: {_choice(table, at)}" for at in apart if _has_groups(table, at)]
            table.source.warn(
                f"{shown(names[first])} is in rows {table.lines[first]} and {table.lines[second]}{more}, and each row "
                f"votes on its own; if they are one voter, give --owner with the column that names them"
                + "".join(choices[:1])
            )
            return


def warn_of_odd_voters(agents: Agents) -> None:
    """Warn of rows that have no vote, and of voters who stand for many."""
    source, owners = agents.table.source, agents.owners or [""] * len(agents.names)
    rows = [row for row, weights in enumerate(zip(*agents.numbers.values(), strict=True)) if any(weights)]
    voters = Counter(owners[row] or agents.names[row] for row in rows)
    texts = dict.fromkeys([*(agents.names[row] for row in rows), *voters])
    if idle := [text for text in texts if _OWN_SHARES.fullmatch(heading_key(text))]:
        source.warn(f"{_listed(idle)} may have no vote, but votes here like any other; if so, delete the row")
    crowds = [
        voter
        for voter, count in voters.items()
        if _MANY.fullmatch(key := heading_key(voter)) or (count > 1 and _NO_PARTY.fullmatch(key))
    ]
    if crowds:
        mend = "give each a row" if agents.owners is None else "give each a row with no owner, and --unowned separate"
        source.warn(f"{_listed(crowds)} may stand for many, but votes here as one, which overstates its power; {mend}")


def _has_groups(table: Table, column: int) -> bool:
    """Whether the column has several values, and most of them have several rows."""
    return 1 < len(set(table.texts(column)) - {""}) <= 2 * len(table.rows) / 3


def _choice(table: Table, column: int) -> str:
    heading, values = table.header[column], list(dict.fromkeys(filter(None, table.texts(column))))
    return f"{shown(heading)} has {_listed(values)}; choose one, as in --where {shown(f'{heading}={values[0]}')}"


def _listed(texts: list[str]) -> str:
    more = [f"{len(texts) - _MOST_NAMED:,} more"] if len(texts) > _MOST_NAMED else []
    return prose_list([*map(shown, texts[:_MOST_NAMED]), *more])
