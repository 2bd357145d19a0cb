"""The study: every setting, and its TOML file."""
