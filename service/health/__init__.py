"""Faults in the data. Each check offers a mend; none alters the data."""
