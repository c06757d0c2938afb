"""Readers of network files. `formats.py` recognises a file, and hands it to the module of its format."""
