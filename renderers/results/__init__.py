"""The results of checking, comparing and reconciling, for people and for programs."""
