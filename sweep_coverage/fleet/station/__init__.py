"""What runs at the base: planning again, dispatch, charging and the ledger."""
