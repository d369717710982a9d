"""What each element consists of: bills of material, parts and outside supplies."""
