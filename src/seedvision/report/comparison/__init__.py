"""The report of a comparison: its tables, its figures and its method."""
