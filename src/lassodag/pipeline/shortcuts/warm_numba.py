"""Importing this does the set-up that numba otherwise leaves to a process's first kernel."""

import numba

numba.njit(lambda: 0)()
