"""A visitor's work, apart from any screen: the draft, its edits and history, its storage and its solves."""
