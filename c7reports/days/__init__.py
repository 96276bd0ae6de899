"""Jobs over the reports of several business days."""
