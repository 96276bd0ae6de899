"""What changed between two reports, or between two schemas."""
