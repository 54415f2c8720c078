"""Private. Field sheets of electrofishing, read into a survey."""
