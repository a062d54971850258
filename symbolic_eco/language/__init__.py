"""The expression and claim language, and the steps in which a result explains itself."""
