import os
import subprocess
import sys

KERNEL = "from lassodag.compiled import kernel\n@kernel()\ndef value(): return {}\n"
CALLER = """
from inner import value
from lassodag.compiled import kernel
@kernel()
def outer(): return value() + 1
print(outer(), len(outer.stats.cache_hits))
"""


def test_the_cache_follows_the_source_and_the_processor_and_has_a_fallback(tmp_path):
    def run(**changes):
        unwritable = str(tmp_path / "inner.py" / "cache")
        folders = {
            "NUMBA_CACHE_DIR": unwritable,
            "LASSODAG_FALLBACK_CACHE": str(tmp_path / "spare"),
        }
        command = [sys.executable, "-B", tmp_path / "caller.py"]
        return subprocess.check_output(
            command, env=os.environ | folders | changes, text=True
        ).split()

    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "inner.py").write_text(KERNEL.format(1))
    assert run() == ["2", "0"]
    assert run() == ["2", "1"]
    assert run(NUMBA_CPU_NAME="generic") == ["2", "0"]
    (tmp_path / "inner.py").write_text(KERNEL.format(5))
    assert run() == ["6", "0"]
