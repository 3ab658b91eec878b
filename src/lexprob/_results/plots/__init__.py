"""Pictures of estimates. Matplotlib is imported on first use."""
