"""Writers of the messages of the clearing house's earlier interface: converted reports, and a member's instructions."""
