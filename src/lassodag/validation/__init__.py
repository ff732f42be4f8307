"""Error rates on simulated truth, and replication between halves of a cohort."""
