import os
from pathlib import Path

import pytest

# One kernel cache for every process that the tests start, the installed wheel's too.
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parents[1] / ".pytest_cache" / "numba"))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _toy(folder):
    from support.cohort_files import Toy  # loads numpy, which must see the settings above

    return Toy.make(folder)


@pytest.fixture
def toy(tmp_path):
    return _toy(tmp_path)


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    """The toy cohort, read from plain files."""
    return _toy(tmp_path_factory.mktemp("clean")).cohort()
