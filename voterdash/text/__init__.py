"""Values and sentences as people type and read them."""
