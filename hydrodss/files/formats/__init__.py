"""A file for each format that a workbook may be saved in. All give the same cells."""
