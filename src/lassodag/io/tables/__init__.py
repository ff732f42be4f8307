"""Tables as people save them: compression, encoding, layout and numbers."""
