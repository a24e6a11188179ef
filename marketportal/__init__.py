"""The back office of a small country's gas and electricity markets."""
