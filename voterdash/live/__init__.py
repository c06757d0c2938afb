"""A run in the background: its threads, its pace, its history and its theory. Internal."""
