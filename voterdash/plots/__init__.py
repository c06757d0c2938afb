"""What each plot shows, and the ways to draw it."""
