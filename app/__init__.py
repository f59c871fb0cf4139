"""The dashboard, and `plot`, `save` and `explore` for notebooks."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from app.notebook.exploring import explore
    from app.notebook.plotting import plot
    from app.notebook.saving import save

__all__ = ["explore", "plot", "save"]


def __getattr__(name: str) -> Any:
    """They are imported on first use, so that the command line starts without Panel."""
    if name not in __all__:
        raise AttributeError(f"module 'app' has no attribute {name!r}")
    module = {"explore": "exploring", "plot": "plotting", "save": "saving"}[name]
    return getattr(importlib.import_module(f"app.notebook.{module}"), name)
