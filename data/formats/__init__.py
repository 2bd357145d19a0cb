"""From bytes to sheets with named columns: archives, text, xlsx and Parquet."""
