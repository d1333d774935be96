import json
import signal
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings
from typer.testing import CliRunner

from knapshap.cli import commands  # noqa: F401
from knapshap.cli.app import app

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=1500)
settings.load_profile("seeded")

# A shell starts a background job with Ctrl-C ignored, and the tests that send it would then wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)

USUAL_EXAMPLES, QUICK_EXAMPLES = 20, 3


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help=f"leave out slow tests, and try {QUICK_EXAMPLES} examples")
    parser.addoption("--examples", type=int, metavar="N", help="try at most N examples in each property test")


def pytest_collection_modifyitems(config, items):
    quick = config.getoption("quick")
    if quick:
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]
    usual = QUICK_EXAMPLES if quick else USUAL_EXAMPLES * (not config.getoption("hypothesis_profile", None))
    if most := config.getoption("examples") or usual:
        for test in filter(is_hypothesis_test, {item.function for item in items}):
            # A profile yields to a test's own settings, and Hypothesis has no public way to change those.
            own = test._hypothesis_internal_use_settings
            test._hypothesis_internal_use_settings = settings(own, max_examples=min(own.max_examples, most))


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def shares(self):
        return {agent["name"]: agent["value"] for agent in self.json["agents"]}


@pytest.fixture
def knapshap(tmp_path, monkeypatch):
    """Runs the command line in an empty folder. Keyword arguments become files: team_csv is team.csv."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)

    def run(arguments, **files):
        for name, content in files.items():
            data = content if isinstance(content, bytes) else content.encode()
            (tmp_path / ".".join(name.rsplit("_", 1))).write_bytes(data)
        arguments = arguments.split() if isinstance(arguments, str) else arguments
        done = CliRunner().invoke(app, arguments, catch_exceptions=False)
        return Outcome(done.exit_code, done.stdout, done.stderr)

    return run
