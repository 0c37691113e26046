"""Reading other programs' files: logs of readings against time, and small tables."""

from app.logs.log import Log, read_log
from app.logs.table import read_table

__all__ = ["Log", "read_log", "read_table"]
