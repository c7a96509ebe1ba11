"""How many servers, what service they give, and which weights suit them."""
