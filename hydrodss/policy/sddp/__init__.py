"""The method that holds values as cuts."""
