"""Recognise the files of known loggers, sites and programs, one module for each."""
