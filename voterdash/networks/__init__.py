"""Graphs: building them, reading them from files, and distances along their links. Internal."""
