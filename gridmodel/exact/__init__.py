"""Series solutions. They share no code with the grid, so that each checks the other."""
