"""How columns are declared, how their headers may be spelt, and where each of them counts."""
