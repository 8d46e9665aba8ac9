"""What is shown: a folder for each report, described as tables, charts and maps."""
