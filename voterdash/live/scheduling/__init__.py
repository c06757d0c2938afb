"""The threads that all background work shares."""
