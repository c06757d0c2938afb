"""The parts of the Experiments tab's view."""
