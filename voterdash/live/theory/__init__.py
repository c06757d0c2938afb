"""The theory of a live run, solved in the background."""
