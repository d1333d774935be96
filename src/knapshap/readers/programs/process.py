"""Takes the numbers out of a HiGHS model. Run as a script, it does so for a file, and writes them to another.

HiGHS's readers can abort on a damaged file, so they get a process of their own.
"""

import marshal
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any


def contents(highs: Any) -> dict[str, Any]:
    """The model as plain data."""
    highs.ensureColwise()
    lp = highs.getLp()
    return {
        "quadratic": any(highs.getModel().hessian_.value_),
        "maximize": lp.sense_.name == "kMaximize",
        "costs": [float(cost) for cost in lp.col_cost_],
        "offset": lp.offset_,
        "columns": [lp.col_lower_, lp.col_upper_],
        "rows": [lp.row_lower_, lp.row_upper_],
        "matrix": [lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_],
        "kinds": [kind.name for kind in lp.integrality_],
        "column_names": lp.col_names_,
        "row_names": lp.row_names_,
    }


def logging_highs(highspy: Any, log: list[str]) -> Any:
    """A HiGHS instance that adds its messages to `log`, and prints none."""
    highs = highspy.Highs()
    highs.setOptionValue("log_to_console", False)
    highs.cbLogging.subscribe(lambda event: log.append(event.message))
    return highs


def _main() -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    log: list[str] = []
    highs = logging_highs(import_module("highspy"), log)
    failed = highs.readModel(sys.argv[1]).name == "kError"
    with open(sys.argv[2], "wb") as file:
        marshal.dump((log, None if failed else contents(highs)), file)


if __name__ == "__main__":
    _main()
