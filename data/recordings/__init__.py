"""Read sheets into numbers in time order, still in the files' units."""
