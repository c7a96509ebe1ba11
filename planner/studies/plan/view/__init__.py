"""A plan as a document. Its pieces take services, so other studies build on them too."""
