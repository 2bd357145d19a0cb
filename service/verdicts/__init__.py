"""Whether a ratio gets a pass or fail: the notes on it, and how far each could move it."""
