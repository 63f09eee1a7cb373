"""Which cell of the metering disc is at fault."""
