"""The files that runs and sweeps are saved in."""
