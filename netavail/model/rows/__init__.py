"""The rows of a study's sheets and of other inputs, each with its declared columns."""
