"""The temperature scales: their reference functions, and the differences between them."""
