"""From scores to a chord sequence: filters, best paths, segments."""
