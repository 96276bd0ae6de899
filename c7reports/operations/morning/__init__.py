"""The morning's questions: did everything arrive, does it add up, what fails, and what must be funded."""
