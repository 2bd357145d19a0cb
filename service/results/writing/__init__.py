"""How any result is written: numbers, table rows, JSON and spreadsheets."""
