"""Read, check, compare and write the XML reports of Eurex Clearing's C7 SCS."""

import lazy_loader

__version__ = "2.0.0"

# The public names stand in __init__.pyi. Each is imported when it is first used, so that the command starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
