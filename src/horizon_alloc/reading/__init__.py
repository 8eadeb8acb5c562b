"""Files as people save them: logs of requests, and forecasts of the horizon."""
