"""What the pages show of a draft."""
