"""What a report says in plain words: what was split, by which method, and how surely."""

from pathlib import PurePath

from ...results.payout import TIE_RULE
from ...results.result import Result
from ...support.text import printable
from ..report import Report

_WORTH = {
    "knapsack": "the best selection that it can make from what it has",
    "top-k": "the best selection that it can make from what it has",
    "greedy": "what it gets by taking its members in order of value per cost, until one does not fit the budget",
    "coverage": "what the members that it selects cover together",
    "independent-set": "the best selection of its members in which no two conflict",
    "voting": "1 if it can win a vote, and 0 if it cannot",
    "program": "the optimum of the model once everybody else is taken out",
    "table": "what the table gives for it",
}
"""What a group is worth, by the command that read the game."""

_IN_UNIONS = "Those with the same owner act as one towards the others, and then divide what they get."
_IN_LEAST_GROUPS = "the winning groups in which every member is needed"
_INDICES = {
    "shapley": "These are Shapley values. Imagine that everybody joins one at a time, and is credited with what the "
    "group gains at that moment. A share is that gain, averaged over every order of joining. The shares add up to the "
    "total, and members who always add the same get the same.",
    "banzhaf": "These are Banzhaf values. A share is what a member adds to a group, averaged over all groups of the "
    "others. They need not add up to the total.",
    "beta": "These are Beta Shapley values. A share is what a member adds to a group, averaged with a weight for each "
    "size of group. They need not add up to the total.",
    "binomial": "These are binomial values. A share is what a member adds on average when each of the others is "
    "present with the same chance. They need not add up to the total.",
    "owen": f"These are Owen values, which average what a member adds over the orders of joining. {_IN_UNIONS}",
    "banzhaf-owen": f"These are Banzhaf–Owen values, which average what a member adds over groups. {_IN_UNIONS}",
    "nucleolus": "This is the nucleolus: the split that makes the strongest complaint of any group as weak as it can "
    "be, then the next, and leaves nobody worse off than alone.",
    "prenucleolus": "This is the prenucleolus: the split that makes the strongest complaint of any group as weak as it "
    "can be, then the next.",
    "deegan-packel": f"This is the Deegan–Packel index. It divides each of {_IN_LEAST_GROUPS} equally.",
    "public-good": f"This is the public good index. It counts for each member {_IN_LEAST_GROUPS}.",
    "johnston": "This is the Johnston index. It divides each winning group equally among the members that it needs.",
    "coleman-prevent": "This is Coleman's power to prevent action: the part of the winning groups that need a member.",
    "coleman-initiate": "This is Coleman's power to initiate action: the part of the losing groups that a member turns "
    "into winners.",
    "rae": "This is the Rae index: the chance that a vote goes a member's way when everybody votes at random.",
    "given": "These shares were given, not computed. Only the check for objections is this program's.",
}

_GUARANTEES = {
    "exact": "The shares are exact, and rounded only for display.",
    "bound": "The shares are approximate. Each true share is certainly within the ± beside it.",
    "confidence": "The shares are estimates. With 95% probability, every true share is within the ± beside it.",
}
_ENDINGS = {
    "effort": "at its limit of work",
    "time limit": "at the time limit",
    "executor": "when the cluster was lost",
    "interrupt": "when it was interrupted",
}


def file_name(result: Result) -> str:
    """The input file's name, without the folders, which are not for a report's readers. It is empty if unknown."""
    path = result.settings.get("source", {}).get("file", "-")
    return "" if path == "-" else printable(PurePath(path).name)


def is_among_owners(result: Result) -> bool:
    return bool(result.settings.get("game", {}).get("agents") == "owners")


def is_cost(result: Result) -> bool:
    return bool(result.settings.get("game", {}).get("objective") == "minimize")


def headline(report: Report) -> str:
    result, count = report.result, len(report.result)
    whom = f"{count:,} {'owner' if is_among_owners(result) else 'member'}{'s' * (count != 1)}"
    amount = f"{'about ' * bool(result.total_error)}{result.total:,.12g}"
    together = f"Together they {'cost' if is_cost(result) else 'are worth'} {amount}"
    if result.unowned_value:
        together += f", beyond the {result.unowned_value:,.12g} that the rows with no owner bring"
    if is_vote := "quota" in result.settings.get("game", {}):
        together = "A share measures power in a vote, which need not be in proportion to weight"
    if report.payouts:
        return f"{report.payouts.pot:,} is split among {whom}, in proportion to their shares. {together}."
    return f"This report gives a share {'of the power ' * is_vote}to each of {whom}. {together}."


def what_is_split(report: Report) -> list[str]:
    result, game = report.result, report.result.settings.get("game", {})
    usual = _WORTH["voting"] if "quota" in game else "the selection that it can make from what it has"
    command = result.settings.get("source", {}).get("command")
    worth = _WORTH.get(command, usual if "quota" in game or result.selected is not None else None)
    worth = _WORTH["program"] if "objective" in game else worth
    if network := result.settings.get("source", {}).get("options", {}).get("game"):
        worth = f"its value in the {printable(network)} game on the network"
    return [
        f"A group is worth {worth}." if worth else "The game gives a value to every group of members.",
        *["A group of owners has all the rows of its members."] * is_among_owners(result),
        *["The model is minimised, so the shares are costs, and a negative share is a credit."] * is_cost(result),
    ]


def method(report: Report) -> list[str]:
    result, options = report.result, report.result.settings.get("solver", {})
    given = [f"{key} = {options[key]:g}" for key in ("alpha", "beta", "p") if key in options]
    has_reserves = result.selected is not None and bool((result.values[~result.selected] > 0).any())
    epsilon = result.least_core_epsilon
    core = (
        "Every split leaves some group better off on its own." if (epsilon or 0) > 0 else "No group gains by leaving."
    )
    return [
        _INDICES.get(result.index, f"The index is {printable(result.index)}."),
        *["One who is not selected can still earn, by being there to step in."] * has_reserves,
        *[f"Here {' and '.join(given)}."] * bool(given),
        *[core] * (epsilon is not None),
        *["They were then divided by their sum, so that they add up to 1."] * result.normalized,
        *[f"Payouts are rounded to the cent. {TIE_RULE}"] * bool(report.payouts),
    ]


def sureness(report: Report) -> list[str]:
    result = report.result
    if result.method == "given":
        return ["The shares are shown as they were given."]
    said = [_GUARANTEES[result.guarantee]]
    if result.samples:
        said.append(f"They rest on a random sample of {result.samples:,} groups.")
    if result.stopped_by in _ENDINGS:
        said.append(f"Sampling stopped {_ENDINGS[result.stopped_by]}, so the errors are wider than was asked for.")
    if result.total_error:
        said.append(f"The total is the best that was found, and within {result.total_error:,.3g} of the optimum.")
    if report.payouts and (doubt := max(report.payouts.errors)):
        said.append(f"A payout is uncertain by up to {doubt:,}.")
    return said


def without_folders(message: str, result: Result) -> str:
    """A warning, with the paths of the input files cut to their names."""
    for path in sorted(result.settings.get("source", {}).get("sha256", ()), key=len, reverse=True):
        message = message.replace(path, PurePath(path).name)
    return printable(message)
