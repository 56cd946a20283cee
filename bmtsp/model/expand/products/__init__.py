"""Expands the short tables of a network with products, periods or stock into stages, lanes and links.

A stage is one product in one period. `preparation` checks the tables and has `tariff_lanes` add the tariffs' lanes.
`scopes` works out what the rows say for each product and period, `flows` makes a lane for every way in which goods
move, `limits` makes the links, and `expansion` puts them into the tables that `Instance` takes, under the `names` that
it generates. A `Breakdown` says what each generated row stands for, so that none is shown as the user's own.
"""
