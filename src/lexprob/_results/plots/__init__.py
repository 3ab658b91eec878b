"""Pictures of estimates. Only `picture` can be imported without Matplotlib."""
