"""Fault detection: signs of faulty sensors, wrong clocks and a plant that is held back."""
