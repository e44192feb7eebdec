"""The Liquids screen: recipes, the plan of the day and the log of batches."""
