"""Ensembles, fits, sweeps and the paper's figures. Internal, except for `voterdash.simulate`."""
