"""The views that picture the voters themselves."""
