"""Tables as people save them: their text, cells, numbers and times."""
