"""From sheets to numbers in time order, still in the files' own units."""
