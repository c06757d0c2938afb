"""From counts to numbers with errors: tallies, profiles, fits, scales and measures. Internal."""
