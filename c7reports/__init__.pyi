from .api.building import build as build
from .api.checking import Problems as Problems
from .api.checking import validate as validate
from .api.comparing import Diff as Diff
from .api.comparing import SchemaDiff as SchemaDiff
from .api.comparing import diff as diff
from .api.comparing import diff_schemas as diff_schemas
from .api.days import reconcile as reconcile
from .api.days import trace as trace
from .api.masking import mask as mask
from .api.mornings import Morning as Morning
from .api.mornings import morning as morning
from .api.reading import read as read
from .api.reading import render as render
from .api.reading import xsd as xsd
from .api.report import Report as Report
from .api.rows import iter_rows as iter_rows
from .api.sampling import sample as sample
from .api.sampling import write_samples as write_samples
from .catalog import REPORTS as REPORTS
from .checks.problem import Problem as Problem
from .days.results import Reconciliation as Reconciliation
from .days.results import Trace as Trace
from .errors import ReportError as ReportError

__version__: str
