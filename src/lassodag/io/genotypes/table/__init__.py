"""Tables of dosages or lettered calls, either way round."""
