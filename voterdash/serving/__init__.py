"""The server behind `voterdash serve`. Internal."""
