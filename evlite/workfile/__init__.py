"""Calendars, samples, pages and the base class of what they hold.

It may import `language` and `numerics`. Start at `page`.
"""
