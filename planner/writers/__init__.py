"""Writers. Each takes any result or its `Document`, and knows no study."""
