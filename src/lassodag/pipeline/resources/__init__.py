"""What each step costs, and how work is cut into jobs."""
