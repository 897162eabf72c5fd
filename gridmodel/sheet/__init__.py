"""Files and cells to a Problem."""
