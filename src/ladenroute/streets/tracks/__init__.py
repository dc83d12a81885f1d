"""Map matching: from a logger's points to the streets that the vehicle drove."""
