"""One invented member's business days. `life` tells what happens to a trade, and `reports` writes it down."""
