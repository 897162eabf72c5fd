"""What is asked. Frozen data in SI and °C, with no input or output."""
