"""From cells to the model: a file for each sheet or group of sheets, with its checks."""
