"""Which column plays which role, and in what unit."""
