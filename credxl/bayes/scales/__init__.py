"""The levels of a bonus-malus scale, and where policies settle among them."""
