"""Sleep-apnea screening from overnight pulse oximetry. Research software, not a medical device."""

import lazy_loader

# The public names are listed in __init__.pyi, and load on first use to keep small jobs light.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
