"""What known loggers and programs mean by their files, one module for each."""
