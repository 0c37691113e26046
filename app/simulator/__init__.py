"""A simulated bench: cells and furnace from a heat balance, behind a real VISA socket."""
