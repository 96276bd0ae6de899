"""`penalties`: checks the depository's penalties for late settlement, and shares them out."""
