"""Result folders, their manifests, and exports of draws."""
