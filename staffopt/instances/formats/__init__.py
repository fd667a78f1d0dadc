"""File formats. Each reader turns bytes into a Document; the instance does the validating."""
