"""Reading users' data files into rows of cell values."""
