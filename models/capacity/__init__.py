"""The capacity test's arithmetic: filters, reporting conditions and performance ratios."""
