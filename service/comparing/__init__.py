"""Several studies side by side. Each is summed up first, so that no two need their samples at once."""
