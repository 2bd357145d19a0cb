"""The simulated demos."""
