"""The sheets of a review. Their formulas name cells in square brackets, which plan.py turns into addresses."""
