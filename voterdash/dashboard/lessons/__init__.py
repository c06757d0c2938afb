"""Lessons: reading their files and folders, and a class's vote on their questions."""
