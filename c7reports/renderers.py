"""Lets Python find `c7reports.renderers` in a clone, where that folder stands beside this package.

An installed copy has the folder itself, which takes precedence over this module.
"""

import os

__path__ = [os.path.join(os.path.dirname(os.path.dirname(__file__)), "renderers")]
