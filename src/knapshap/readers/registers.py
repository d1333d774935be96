"""Notices a table of voters that is not one vote among single voters."""

import re
from collections import Counter

from ..inputs.headings import heading_key, is_body_heading
from ..inputs.numbers import shown
from .columns import HOLDERS, Agents
from .labels import label_key, some_labels
from .pooling import advice_to_choose, has_groups, holds_editions

_OWN_SHARES = re.compile(
    r"(?:.* )?(?:treasury (?:shares?|stock)|own shares|in treasury|eigene (?:aktien|anteile))(?: .*)?"
    r"|(?:treasury|(?:self|company) (?:owned|held)|repurchased|unissued|non ?voting)(?: shares| stock)?"
    r"|(?:unallocated |unissued |available )?(?:option|esop) pool"
    r"|auto ?d[ée]tention|autocartera|azioni proprie|vacant(?: seats?)?|vacanc(?:y|ies)"
)
_MANY = re.compile(
    r"(?:.* )?(?:free ?float|public float|streubesitz|flottant)(?: .*)?|float|(?:general )?public|(?:all )?others?"
    r"|widely held|dispersed|minorities|rest|remainder|independents|sonstige|andere|autres|otros"
    r"|(?:all )?(?:other|remaining|public|retail|minority|small|minor|individual|private|institutional|unidentified)"
    r"(?: \w+)? (?:(?:share|stock)?holders|investors|parties)"
)
_NO_PARTY = re.compile(
    r"independent|indep|ind|non ?(?:attached|inscrits?|aligned|partisan)|unaffiliated|no party|cross ?bench(?:ers?)?"
    r"|parteilos|fraktionslos|other"
)


def warn_of_pooling(agents: Agents, is_named: bool) -> None:
    """Warn of rows from several votes, and of a holder with several rows, who has less power than it should."""
    table = agents.table
    unused = table.unused()
    for column in unused:
        if _tells_votes_apart(agents, column):
            table.source.warn(f"all rows are pooled into one vote, but {advice_to_choose(table, column)}")
            return
    holders = [] if is_named else table.matching(HOLDERS)
    for names in (agents.names, *map(table.texts, holders)) if agents.owners is None else ():
        keys = list(map(label_key, names))
        if repeated := [key for key, count in Counter(keys).items() if key and count > 1]:
            first, second = [row for row, key in enumerate(keys) if key == repeated[0]][:2]
            more = f" ({len(repeated):,} names repeat in all)" if len(repeated) > 1 else ""
            apart = (at for at in unused if len(set(zip(keys, table.texts(at), strict=True))) == len(keys))
            groups = (at for at in apart if has_groups(table, at))
            choices = [f". If these are several votes, {advice_to_choose(table, at)}" for at in groups]
            table.source.warn(
                f"{shown(names[first])} is in rows {table.lines[first]} and {table.lines[second]}{more}, and each row "
                f"votes on its own; if they are one voter, give --owner with the column that names them"
                + "".join(choices[:1])
            )
            return


def warn_of_odd_voters(agents: Agents) -> None:
    """Warn of rows that have no vote, and of voters who stand for many."""
    table, source, owners = agents.table, agents.table.source, agents.owners or [""] * len(agents.names)
    rows = [row for row, weights in enumerate(zip(*agents.numbers.values(), strict=True)) if any(weights)]
    voters = Counter(owners[row] or agents.names[row] for row in rows)
    texts = dict.fromkeys([*(agents.names[row] for row in rows), *voters])
    bodies = {
        label_key(text)
        for column in table.filters
        for text in table.texts(column)
        if is_body_heading(table.header[column])
    }
    if idle := [text for text in texts if label_key(text) in bodies or _says(_OWN_SHARES, text)]:
        source.warn(f"{some_labels(idle)} may have no vote, but votes here like any other; if so, delete the row")
    crowds = [
        voter for voter, count in voters.items() if _says(_MANY, voter) or (count > 1 and _says(_NO_PARTY, voter))
    ]
    if crowds:
        mend = "give each a row" if agents.owners is None else "give each a row with no owner, and --unowned separate"
        source.warn(
            f"{some_labels(crowds)} may stand for many, but votes here as one, which overstates its power; {mend}"
        )


def _says(pattern: re.Pattern[str], name: str) -> bool:
    """Whether a name fits, with or without what it has in brackets, as ``Acme (treasury)`` and ``Others (12)`` do."""
    return any(pattern.fullmatch(heading_key(part)) for part in {name, name.rpartition("(")[2].rstrip(") ")})


def _tells_votes_apart(agents: Agents, column: int) -> bool:
    """Companies may have different holders. But a year may be when each voter joined, unless voters come again."""
    table = agents.table
    if is_body_heading(table.header[column]):
        filled = list(filter(None, table.texts(column)))
        return 1 < len(set(filled)) < len(filled) or has_groups(table, column)
    if not holds_editions(table, column):
        return False
    keys = list(map(label_key, agents.names))
    return len(set(zip(keys, table.texts(column), strict=True))) > len(set(keys))
