"""Sleep-apnea screening from overnight pulse oximetry. Research software, not a medical device."""

import gc
import sys
from importlib.util import find_spec

# In a job of Snakemake, imports and compilation make many objects and little garbage. Collecting it
# less often saves a tenth of a short job.
if hasattr(sys.modules.get("__main__"), "snakemake"):
    gc.set_threshold(20_000)

# The public names are listed in __init__.pyi, and load on first use to keep small jobs light.
# The Snakefile uses none of them, and must parse where only Snakemake is installed.
if find_spec("lazy_loader"):
    import lazy_loader

    __getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
