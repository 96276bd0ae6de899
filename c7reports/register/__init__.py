"""The register of breaks: what a comparison saw, the rules by which that changes a break, and the SQLite file."""
