"""Private. Plans the members of an ensemble, runs them, and stores what they give."""
