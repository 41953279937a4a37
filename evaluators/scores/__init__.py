"""From plans and draws to losses: held in memory, or tallied and written in parts."""
