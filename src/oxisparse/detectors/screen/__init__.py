"""The detector behind ``oxisparse screen``: its inputs, its network and its training."""
