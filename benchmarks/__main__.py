import argparse
import os
import platform
import warnings
from pathlib import Path

from . import (
    command,
    concepts,
    evaluations,
    exact,
    functions,
    intervals,
    kernels,
    networks,
    orders,
    programs,
    rankings,
    release,
    report,
    rules,
    sampling,
    slots,
    stability,
    surveys,
    voting,
)
from .inputs import Inputs

JOBS = {
    "knapsack": exact.knapsack_beside_peers,
    "orders": orders.agent_orders,
    "frontier": exact.frontier,
    "kernels": kernels.kernels,
    "paper": exact.paper,
    "voting": voting.voting,
    "networks": networks.networks,
    "rules": rules.rules,
    "slots": slots.slots,
    "surveys": surveys.surveys,
    "rankings": rankings.rankings,
    "programs": programs.programs,
    "concepts": concepts.concepts,
    "stability": stability.stability,
    "elections": sampling.elections,
    "portfolios": release.portfolios,
    "owners-by-default": release.owners_by_default,
    "proofs": release.proofs,
    "equal-error": sampling.equal_error,
    "peer-samplers": sampling.peer_samplers,
    "functions": functions.dear_functions,
    "evaluations": evaluations.errors,
    "evaluations-coverage": evaluations.coverage,
    "growth": sampling.growth,
    "coverage": intervals.coverage,
    "coverage-of-answers": intervals.coverage_of_answers,
    "agreement": intervals.agreement,
    "start-up": command.start_up,
    "report": report.report,
    "reading": command.reading,
    "limits": command.limits,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Times knapshap beside its peers.")
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"any of {', '.join(JOBS)}; by default all")
    parser.add_argument("--data", type=Path, help="a folder with real files, to use in place of generated games")
    options = parser.parse_args()
    if unknown := set(options.jobs) - set(JOBS):
        parser.error(f"unknown job {min(unknown)!r}")
    if options.data and not options.data.is_dir():
        parser.error(f"{options.data} is not a folder")
    warnings.simplefilter("ignore")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for job in options.jobs or JOBS:
        print(f"\n== {job}: {(JOBS[job].__doc__ or '').splitlines()[0]}", flush=True)
        JOBS[job](Inputs(options.data))


main()
