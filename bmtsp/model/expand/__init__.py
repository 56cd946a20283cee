"""Expands the short tables that a user writes into the sites, lanes and links that an instance takes."""
