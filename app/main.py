"""Run by `panel serve app` once for each visitor."""

from app.visit.visit import serve

serve()
