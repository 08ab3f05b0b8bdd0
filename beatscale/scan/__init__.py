"""Scan folders into a file of JSON lines that a later scan resumes."""
