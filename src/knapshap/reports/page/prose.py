"""What a report says in plain words: what was split, by which method, and how surely."""

from pathlib import PurePath

from ...results.payout import TIE_RULE
from ...results.report import Report
from ...results.result import Result
from ...solvers.table import ANSWERS
from ...support.text import printable

_BASES = {
    "proof": "That probability is proven, from the most that each member can add.",
    "bounds": "That probability is an approximation. It allows for rare groups, and for the most that anyone can add.",
    "values seen": "The ± rest on the values that were seen, so a rare group of unusual value could have been missed.",
}
_GUARANTEES = {
    "exact": "The shares are exact, and rounded only for display.",
    "bound": "The shares are approximate. Each true share is certainly within the ± beside it.",
    "confidence": "The shares are estimates. With 95% probability, every true share is within the ± beside it.",
}
_ENDINGS = {
    "effort": "at its limit of work",
    "evaluations": "at its limit of evaluations",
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


def headline(report: Report) -> str:
    result, count = report.result, len(report.result)
    whom = f"{count:,} {'owner' if is_among_owners(result) else 'member'}{'s' * (count != 1)}"
    amount = f"{'about ' * bool(result.total_error)}{result.total:,.12g}"
    together = f"Together they {'cost' if result._is_cost else 'are worth'} {amount}"
    if result.unowned_value:
        together += f", beyond the {result.unowned_value:,.12g} that the rows with no owner bring"
    if is_vote := "quota" in result.settings.get("game", {}):
        together = "A share measures power in a vote, which need not be in proportion to weight"
    if report.payouts:
        return f"{report.payouts.pot:,} is split among {whom}, in proportion to their shares. {together}."
    return f"This report gives a share {'of the power ' * is_vote}to each of {whom}. {together}."


def what_is_split(report: Report) -> list[str]:
    result, definition = report.result, report.result.settings.get("game", {}).get("definition")
    unknown = "The game gives a value to every group of members."
    return [
        f"A group is worth {printable(definition)}." if definition else unknown,
        *["A group of owners has all the rows of its members."] * is_among_owners(result),
        *["The values are costs, so the shares are too, and a negative share is a credit."] * result._is_cost,
    ]


def method(report: Report) -> list[str]:
    result, options = report.result, report.result.settings.get("solver", {})
    given = [f"{key} = {options[key]:g}" for key in ("alpha", "beta", "p") if key in options]
    has_reserves = result.selected is not None and bool((result.values[~result.selected] > 0).any())
    verb, change = ("pay", "less") if result._is_cost else ("have", "more")
    gains = f"The column alone has what each would {verb} on its own, and its gain is how much {change} its share is."
    is_empty = (result.least_core_epsilon or 0) > 0
    core = "Every split leaves some group better off on its own." if is_empty else "No group gains by leaving."
    return [
        ANSWERS[result.index].meaning if result.index in ANSWERS else f"The index is {printable(result.index)}.",
        *["One who is not selected can still earn, by being there to step in."] * has_reserves,
        *[f"Here {' and '.join(given)}."] * bool(given),
        *[core] * (result.least_core_epsilon is not None),
        *["They were then divided by their sum, so that they add up to 1."] * result.normalized,
        *[gains] * (result.alone is not None),
        *[f"Payouts are rounded to the cent. {TIE_RULE}"] * bool(report.payouts),
        *["A negative payout is a credit."] * bool(report.payouts and min(report.payouts.amounts) < 0),
    ]


def sureness(report: Report) -> list[str]:
    result = report.result
    if result.method == "given":
        return ["The shares are shown as they were given."]
    said = [_GUARANTEES[result.guarantee]]
    if result.samples:
        said.append(f"They rest on a {'random ' * (not result._is_rationed)}sample of {result.samples:,} groups.")
    if result.interval_basis:
        said.append(_BASES[result.interval_basis])
    if result.stopped_by in _ENDINGS:
        said.append(f"Sampling stopped {_ENDINGS[result.stopped_by]}, so the errors are wider than was asked for.")
    if result.total_error:
        said.append(f"The total is the best that was found, and within {result.total_error:,.3g} of the optimum.")
    if report.payouts and (error := max(report.payouts.errors)):
        said.append(f"A payout is uncertain by up to {error:,}.")
    return said


def without_folders(message: str, result: Result) -> str:
    """A warning, with the paths of the input files cut to their names."""
    for path in sorted(result.settings.get("source", {}).get("sha256", ()), key=len, reverse=True):
        message = message.replace(path, PurePath(path).name)
    return printable(message)
