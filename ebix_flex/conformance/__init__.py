"""Testing somebody else's validator, gateway, or provider or qualifier software."""
