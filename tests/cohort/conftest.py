import pytest
from support.cohort_files import Toy


@pytest.fixture
def toy(tmp_path):
    return Toy.make(tmp_path)


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    """The toy cohort, read from plain files."""
    return Toy.make(tmp_path_factory.mktemp("clean")).cohort()
