"""Read data files into one clean table. Also holds the known file layouts and the simulated demos."""
