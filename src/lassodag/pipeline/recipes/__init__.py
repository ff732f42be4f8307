"""What each stored result was made from, and whether that is still so."""
