"""Previews of fire, for art, teaching and choosing what to send to a solver. Not for safety decisions."""
