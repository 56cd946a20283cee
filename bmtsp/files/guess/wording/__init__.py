"""What planners' headers mean. Every step of a guess consults this."""
