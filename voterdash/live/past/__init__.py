"""What a live run remembers, and the ways back to an earlier moment."""
