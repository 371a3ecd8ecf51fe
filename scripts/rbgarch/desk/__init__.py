"""Tomorrow's risk of a book of positions."""
