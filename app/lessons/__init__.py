"""Lessons: Markdown files that stand beside a live lab."""
