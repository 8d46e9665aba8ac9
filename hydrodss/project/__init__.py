"""What is kept, and when it is out of date."""
