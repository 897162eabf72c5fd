"""Each file format to the same grid of cells."""
