"""One invented member's business days. `lifecycle` tells what happens to a trade, and `rows` writes it down."""
