"""Run by `panel serve app` for each visitor's HTML, and again for the page itself."""

from app.page.arrival import serve

serve()
