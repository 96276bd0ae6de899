"""The states of a break."""

NEW, OPEN, EXPLAINED, CLEARED = "new", "open", "explained", "cleared"
UNEXPLAINED = (NEW, OPEN)  # these fail a run
MEANINGS = {
    NEW: "first found on the newest day",
    OPEN: "neither explained nor cleared",
    EXPLAINED: "someone has said why, and its difference has stayed the same",
    CLEARED: "a comparison covered its item, and did not find it",
}
