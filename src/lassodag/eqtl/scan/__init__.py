"""Testing genes against the variants near them."""
