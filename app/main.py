"""Run by `panel serve app` once for each visitor."""

from app.shell.visit import serve

serve()
