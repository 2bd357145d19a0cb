"""Temperature physics: how hot a module runs, in steady state and with thermal lag."""
