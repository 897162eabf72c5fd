"""A result as text, JSON, CSV and pictures."""
