"""Users' own code: finding it, running it in isolation, and telling when it has changed."""
