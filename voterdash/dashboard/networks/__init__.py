"""The given networks that a viewer may run, and who may see their names."""
