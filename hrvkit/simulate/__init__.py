"""Face videos whose beats are known."""
