"""What lexdb learns from raw text. Each method has its mathematics, on arrays, apart from its queries and tables."""
