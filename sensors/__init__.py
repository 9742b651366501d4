"""Files to signals to timed beats. Everything here works on arrays, and knows nothing of studies.

`__init__.pyi` lists the public names. Each is imported when first used, since numba and pandas take seconds to load.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
