"""The search for routes that are partly given: by an earlier plan, an assignment or an order."""
