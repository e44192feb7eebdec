"""The mass of oil and oil products, with its error limits."""
