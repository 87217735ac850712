"""The web console and the webhook, which the planner serves from a thread beside its own."""
