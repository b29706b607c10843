import pytest

from support.slurm import private_slurm
from support.slurm_runs import GatedRun


@pytest.fixture(scope="session")
def slurm():
    with private_slurm() as started:
        yield started


@pytest.fixture
def run(tmp_path):
    gated = GatedRun(tmp_path)
    yield gated
    gated.kill_all()
