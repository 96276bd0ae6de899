"""One invented member's business days. `lifecycle` simulates them, and `reports` and `messages` write them down."""
