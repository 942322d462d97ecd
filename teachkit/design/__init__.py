"""From arrays, a table or a formula to X, y, weights and labels."""
