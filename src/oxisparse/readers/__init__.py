"""Read recordings and their annotations into nights. The entry point is `recognise.read_night`."""
