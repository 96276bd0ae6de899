"""The print layouts of CCP 13.0, the system before C7 SCS, as views of today's reports."""

from c7reports.catalog.views.cb230 import CB230
from c7reports.catalog.views.cd250 import CD250
from c7reports.catalog.views.ce260 import CE260, CE265
from c7reports.catalog.views.ce270 import CE270
from c7reports.catalog.views.ce280 import CE280

VIEWS = (CB230, CD250, CE260, CE265, CE270, CE280)
