"""The statistics of a report, from arrays. ``trades/report`` gives them words and a plot."""
