"""The search over weights (`dichotomy`), whose weighted problems `decomposition` or `direct` solves."""
