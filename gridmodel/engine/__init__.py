"""Present and future: marching, jumping, the steady state and the melting stick."""
