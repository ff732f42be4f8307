"""The paper's order: Findr's pairwise probabilities and the greedy DAG."""
