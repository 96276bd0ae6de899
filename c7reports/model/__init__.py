"""The data model: definitions, values, events, rules, views and findings. The reports are in `catalog/`."""
