"""Results, and how they are shown: sentences, tables, charts, maps, pages and the terminal."""
