"""What a result says, in no format."""
