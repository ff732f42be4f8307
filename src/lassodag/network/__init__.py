"""From per-target p-values to edges, q-values, coefficients and exports."""
