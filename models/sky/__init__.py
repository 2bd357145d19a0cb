"""Sun and sky: where the sun is, what light it gives, and when the sky was clear."""
