"""`python -m pvtempfit` is the `pvtempfit` command."""

from .cli.main import main

main()
