"""What the notebooks need beyond the analysis itself."""
