"""The workbooks that come with the program."""
