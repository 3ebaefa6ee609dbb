"""Pictures of tours and assignments."""
