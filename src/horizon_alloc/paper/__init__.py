"""The paper's content: its experiments, and the audit of its claims. `pipeline` runs them."""
