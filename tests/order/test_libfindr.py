import os

import numpy as np
import pytest
from support.order import anchored_pairs, cohort_of, geuvadis, libfindr_result

from lassodag.errors import InputError
from lassodag.order.choose import choose_candidates

LIBFINDR = os.environ.get("LIBFINDR")
needs_library = pytest.mark.skipif(not LIBFINDR, reason="LIBFINDR does not name libfindr.so")


def test_a_missing_library_is_named(tmp_path):
    with pytest.raises(InputError, match=r"no file .*absent\.so.*Remove the config key"):
        choose_candidates(cohort_of(*anchored_pairs()), libfindr=tmp_path / "absent.so")


def test_other_files_are_refused(tmp_path):
    text = tmp_path / "libfindr.so"
    text.write_text("not a library")
    for path in (text, np.random.mtrand.__file__):
        with pytest.raises(InputError, match="cannot be loaded as libfindr"):
            choose_candidates(cohort_of(*anchored_pairs()), libfindr=path)


@needs_library
@pytest.mark.parametrize("threads", [1, 2])
def test_the_real_library_gives_its_stored_order(threads):
    candidates = choose_candidates(cohort_of(*geuvadis(200)), libfindr=LIBFINDR, threads=threads)
    np.testing.assert_array_equal(candidates.order, libfindr_result("genes200/order"))


@needs_library
def test_the_real_library_is_not_given_too_few_genes():
    assert choose_candidates(cohort_of(*geuvadis(56)), libfindr=LIBFINDR).total == 56 * 55 / 2
    with pytest.raises(InputError, match="needs 56 genes"):
        choose_candidates(cohort_of(*geuvadis(55)), libfindr=LIBFINDR)
