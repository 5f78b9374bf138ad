import pytest

from apps.kinds import KINDS
from apps.runs import jobs
from apps.runs.services import start_run
from tests.runs.rig.driver import Trap, rigged
from tests.servers import SETUPS


@pytest.fixture(scope="package")
def embedded():
    with rigged("embedded") as site:
        yield site


@pytest.fixture(scope="package")
def production():
    with rigged("production", own_postgres=True) as site:
        yield site


@pytest.fixture(params=SETUPS)
def site(request):
    """A real installation, which the tests share. Each leaves it running and idle."""
    return request.getfixturevalue(request.param)


@pytest.fixture
def lay_trap(request):
    """A test that fails leaves no trap behind for the next."""

    def lay(site, kind, point):
        trap = Trap(site, kind, point)
        request.addfinalizer(trap.release)
        return trap

    return lay


@pytest.fixture
def registry(monkeypatch):
    """Jobs that a test registers are gone after it."""
    monkeypatch.setattr(jobs, "_registered", dict(jobs._registered))


@pytest.fixture
def stops():
    """The (state, error) of each call to the test job's `on_stop`."""
    return []


@pytest.fixture
def submit(plant, registry, stops):
    """`submit(work)` registers a job that does `work`, and starts a run of it."""

    def start(work=lambda context: {}, **options):
        options.setdefault("on_stop", lambda run: stops.append((run.state, run.error)))
        jobs.register("trial", label="Trial", work=work, **options)
        return start_run(plant=plant, user=None, kind="trial", input={})

    return start


@pytest.fixture
def fit(plant, engineer):
    """A waiting run of the published fit example."""
    return start_run(plant=plant, user=engineer, kind="fit", input=KINDS["fit"].example(), title="Pump seals")
