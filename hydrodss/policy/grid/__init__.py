"""The methods that hold values on a grid."""
