"""What stands behind `Instance`, `Front` and `Plan`: table checks, link terms, rules and stored flows."""
