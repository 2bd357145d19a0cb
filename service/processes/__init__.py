"""A command's use of other cores. The server uses none of this."""
