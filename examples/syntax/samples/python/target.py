first, len(rest) = 1, 2
