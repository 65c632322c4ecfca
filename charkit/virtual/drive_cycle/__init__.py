"""Model in the loop: a vehicle, a set's cell and a BMS's sensors."""
