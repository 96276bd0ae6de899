"""Turns reports into the events and states of trades, and keeps them in stores."""
