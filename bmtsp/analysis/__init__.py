"""Tables and sentences that explain fronts and plans. The dashboard and the exports show the same ones."""
