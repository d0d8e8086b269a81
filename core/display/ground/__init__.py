"""What lies on a stand's ground, as it is drawn: grass, litter, sticks, gravel and rock."""
