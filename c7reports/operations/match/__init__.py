"""Holds the reports against what others say of the same business."""
