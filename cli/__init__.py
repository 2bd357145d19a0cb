"""The pvtempfit command."""
