"""Parse tables as people save them: their encodings, cells, headers, numbers and times."""
