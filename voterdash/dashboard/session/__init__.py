"""One viewer's state, and the room that all viewers share."""
