"""Whether a ratio may be judged: every doubt about it, and what each is worth."""
