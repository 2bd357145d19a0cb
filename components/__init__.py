"""The dashboard, the reports, and the results for notebooks."""
