"""The page. `Dashboard` is public; the modules are internal."""

from .dashboard import Dashboard

__all__ = ["Dashboard"]
