"""From files to the table, and from its samples to filtered points."""
