"""The scale from a tape or ruler: locate it, follow its ticks, and settle their unit."""
