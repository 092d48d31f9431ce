"""One pass over a night that finds its gaps, frozen time and spikes, and its low oxygen."""
