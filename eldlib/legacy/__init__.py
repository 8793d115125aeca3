"""What only the users of older releases need. Nothing current imports it, and a new reader can skip it."""
