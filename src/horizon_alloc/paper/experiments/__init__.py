"""One module a figure. Each has `rows(settings)`, which yields the figure's table."""
