"""The search for a front where there are whole-number decisions."""
