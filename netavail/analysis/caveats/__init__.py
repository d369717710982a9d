"""What an answer must say beside its figures: its assumptions and its warnings."""
