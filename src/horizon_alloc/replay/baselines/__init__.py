"""The policies that a backtest sets beside ours and the paper's."""
