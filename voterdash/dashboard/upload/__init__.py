"""A network's file from a viewer's browser, and the form for its reading."""
