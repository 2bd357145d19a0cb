"""The manual, which the page serves."""
