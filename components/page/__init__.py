"""The page: its frame, its controls and its one callback."""
