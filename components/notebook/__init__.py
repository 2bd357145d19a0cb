"""Results for Python callers, as objects that compute what is asked of them."""
