"""Results as JSON, tables, sentences and downloads."""
