"""The table of answers, from which the command line, the public functions and the report all work.

Methods are named as ``module:function`` within `knapshap.answers`, and loaded on use, so that ``--help`` loads none.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import InputError
from ..support.text import prose_list

DEFAULT_TOLERANCE = 1e-3
"""The widest error of a sampled share, as a part of the largest share."""

CURVE_TOLERANCE = 0.02
"""The same for a point of a curve, whose error is then less than one character of its bar."""

_DEFAULTS = {"method": "auto", "tolerance": DEFAULT_TOLERANCE, "rng": 0, "normalize": False, "rational": False}
_ALWAYS_HONOURED = ("time_limit", "max_evaluations", "memory_limit", "workers", "progress")


class Answer(NamedTuple):
    """An index, which gives the shares, or a further answer about them."""

    title: str
    """What messages call it."""
    exact: str | None
    sampled: str | None = None
    takes: str = ""
    """The options that it honours, besides the limits."""
    needs: str = ""
    """The options that it cannot do without, which it honours too."""
    meaning: str = ""
    """What a report says about an index."""
    goes_with: Sequence[str] | None = None
    """The indices that a further answer can mean something for, if not all."""
    rounded: str | None = None
    tolerance: float = DEFAULT_TOLERANCE
    """The usual tolerance of its samples, for which a game states the work that an exact attempt is worth."""
    sampling_work: float = 1
    """How many times the work of sampled shares its samples take. An exact attempt gets as many times more."""
    illustrates: bool = False
    """Whether it only illustrates the shares. It is then exact only if they are, and no finer than its usual."""
    varies: bool = False
    """Whether it is answered again at each of the other budgets."""

    def methods(self) -> list[str]:
        return ["auto", "exact", "enumeration", *["rounding"] * bool(self.rounded), *["sampling"] * bool(self.sampled)]

    def honours(self, option: str) -> bool:
        return option in f"{self.takes} {self.needs}".split()


_EXACT = "method normalize rational executor"
_SAMPLED = f"{_EXACT} tolerance rng"
_AVERAGE = "A share is what a member adds to a group, averaged"
_NO_TOTAL = "They need not add up to the total."
_IN_UNIONS = "Those with the same owner act as one towards the others, and then divide what they get."
_NOT_COMPUTED = "These shares were given, not computed."
_MINIMAL = "the winning groups in which every member is needed"
_COMPLAINT = "the split that makes the strongest complaint of any group as weak as it can be, then the next"


def _semivalue(title: str, meaning: str, needs: str = "") -> Answer:
    methods = "semivalues.exact:exact", "semivalues.sampling:sampled"
    meaning = f"These are {title}. {meaning}"
    return Answer(title, *methods, f"{_SAMPLED} epsilon", needs, meaning, rounded="semivalues.exact:rounded")


def _with_unions(title: str, over: str) -> Answer:
    meaning = f"These are {title}, which average what a member adds over {over}. {_IN_UNIONS}"
    methods = "queries:owen", "owen.sampling:sampled"
    return Answer(title, *methods, _SAMPLED, "owners", meaning, sampling_work=3)


def _stable(title: str, more: str = "") -> Answer:
    meaning = f"This is {title}: {_COMPLAINT}{more}."
    return Answer(title, "stability.excesses:nucleolus", takes="method normalize cost_game", meaning=meaning)


def _power(title: str, meaning: str) -> Answer:
    return Answer(title, "power.indices:exact", takes=_EXACT, meaning=f"This is {title}{meaning}.")


SEMIVALUES = {
    "shapley": _semivalue(
        "Shapley values",
        "Imagine that everybody joins one at a time, and is credited with what the group gains at that moment. A share "
        "is that gain, averaged over every order of joining. The shares add up to the total, and members who always "
        "add the same get the same.",
    ),
    "banzhaf": _semivalue("Banzhaf values", f"{_AVERAGE} over all groups of the others. {_NO_TOTAL}"),
    "beta": _semivalue("Beta Shapley values", f"{_AVERAGE} with a weight for each size. {_NO_TOTAL}", "alpha beta"),
    "binomial": _semivalue(
        "binomial values", f"{_AVERAGE} with one chance for each other to be in it. {_NO_TOTAL}", "p"
    ),
}
_SPLITS = {
    **SEMIVALUES,
    "owen": _with_unions("Owen values", "the orders of joining"),
    "banzhaf-owen": _with_unions("Banzhaf–Owen values", "groups"),
    "nucleolus": _stable("the nucleolus", ", and leaves nobody worse off than alone"),
    "prenucleolus": _stable("the prenucleolus"),
}
POWER_INDICES = {
    "deegan-packel": _power("the Deegan–Packel index", f". It divides each of {_MINIMAL} equally"),
    "public-good": _power("the public good index", f". It counts for each member {_MINIMAL}"),
    "johnston": _power("the Johnston index", ". It divides each winning group equally among the members that it needs"),
    "coleman-prevent": _power(
        "Coleman's power to prevent action", ": the part of the winning groups that need a member"
    ),
    "coleman-initiate": _power(
        "Coleman's power to initiate action", ": the part of the losing groups that a member tips"
    ),
    "rae": _power("the Rae index", ": the chance that a vote goes a member's way when everybody votes at random"),
}
INDICES = _SPLITS | POWER_INDICES

ANSWERS = {
    **INDICES,
    "given": Answer("a given split", "splits:given", takes="normalize", needs="split", meaning=_NOT_COMPUTED),
    "selection": Answer("the best selection", "splits:selection", varies=True),
    "alone": Answer("the values alone", "splits:alone", None, "cost_game", goes_with=(*_SPLITS, "given"), varies=True),
    "pairs": Answer(
        "pairs",
        "queries:pairs",
        "pairs.sampling:sampled",
        "method rational executor tolerance rng cost_game",
        goes_with=tuple(SEMIVALUES),
        sampling_work=10,
        varies=True,
    ),
    "budgets": Answer("other budgets", None, takes="label", needs="budgets", goes_with=tuple(INDICES)),
    "objection": Answer("the strongest objection", "stability.excesses:objection", takes="cost_game"),
    "explanation": Answer(
        "the explanation",
        "explanations.curves:exact",
        "explanations.curves:sampled",
        "method tolerance rng executor cost_game",
        "agent",
        goes_with=tuple(SEMIVALUES),
        tolerance=CURVE_TOLERANCE,
        illustrates=True,
    ),
    "explanations": Answer(
        "the report's explanations",
        "explanations.curves:as_many_as_fit",
        takes="cost_game",
        tolerance=CURVE_TOLERANCE,
        illustrates=True,
    ),
    "payouts": Answer("the payouts", "splits:paid", needs="pot"),
}
"""Several answers are worked out in this order."""


def check_options(names: Sequence[str], options: Mapping[str, Any], spelt: Callable[[str], str] = str) -> None:
    """Raise `InputError` unless these answers go together, and honour every option that is given.

    The first answer is the main one. `spelt` gives the user's word for an option or a further answer.
    """
    main, method = ANSWERS[names[0]], options.get("method", "auto")
    for name in names[1:]:
        if (indices := ANSWERS[name].goes_with) is not None and names[0] not in indices:
            suitable = prose_list(indices, "or")
            raise InputError(f"{spelt(name)} goes with {spelt('index')} {suitable}, not with {main.title}")
    for option in main.needs.split():
        if options.get(option) is None:
            raise InputError(f"{spelt(option)} is needed for {main.title}")
    for option, value in options.items():
        if value is None or option in _ALWAYS_HONOURED or (option in _DEFAULTS and value == _DEFAULTS[option]):
            continue
        if not any(ANSWERS[name].honours(option) for name in names):
            takers = [name for name, answer in ANSWERS.items() if answer.honours(option)]
            where = [f"{spelt('index')} {prose_list(own, 'or')}" for own in [[*filter(INDICES.get, takers)]] if own]
            where += [spelt(name) for name in takers if name not in INDICES]
            raise InputError(f"{spelt(option)} does not apply to {main.title}; it goes with {', or '.join(where)}")
    for answer in map(ANSWERS.__getitem__, names):
        if answer.honours("method") and method not in answer.methods() and (answer is main or not answer.illustrates):
            cause = "cannot come from" if answer.sampled else "is exact or refused, so it does not take"
            methods = prose_list(answer.methods(), "or")
            raise InputError(f"{answer.title} {cause} {spelt('method')} {method!r}; the methods are {methods}")
    if options.get("epsilon") is not None and method != "rounding":
        raise InputError(f"{spelt('epsilon')} belongs to the rounding method; ask for that method too")
    if options.get("rational") is True and method in ("rounding", "sampling"):
        raise InputError(f"exact fractions cannot come from the {method} method")
