"""Market orders to figures, and figures to words and a plot."""
