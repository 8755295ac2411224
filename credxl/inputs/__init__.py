"""What every model needs to take its data: blocks of numbers, their labels, and checks of settings."""
