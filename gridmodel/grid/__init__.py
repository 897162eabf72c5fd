"""A problem on nodes: volumes, conductances, the heat balance and its stability limit."""
