"""From a problem and a headcount to the service that they give."""
