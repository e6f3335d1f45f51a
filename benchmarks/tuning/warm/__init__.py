"""What a warm start gains from a good source, and what it loses to a misleading one."""
