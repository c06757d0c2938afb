"""A viewer's own sweep: its form, and what it has found."""
