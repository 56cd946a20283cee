"""Where a draft comes from: an upload, a sample or a blank start."""
