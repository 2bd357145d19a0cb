"""Parse time stamps and zones in any format, and find the sampling step."""
