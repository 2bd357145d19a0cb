"""The capacity test: both sides' fits, their ratio and its uncertainty."""
