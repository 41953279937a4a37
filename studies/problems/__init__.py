"""A package for each problem, with its registration and its built-in studies."""
