"""A lecture: the presenter steers one run, and the whole hall follows it."""
