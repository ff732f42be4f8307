import os
from pathlib import Path

# One kernel cache for every process that the tests start, the installed wheel's too.
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parents[1] / ".pytest_cache" / "numba"))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
