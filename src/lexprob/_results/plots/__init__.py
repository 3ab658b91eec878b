"""Pictures of estimates. Only `picture` and `figures` can be imported without Matplotlib."""
