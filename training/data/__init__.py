"""Training examples: music with known or model-labelled beats, varied and really encoded."""
