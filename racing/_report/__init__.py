"""What people read: reports, and the figures in them."""
