"""What a study is once it has been read: its calendar, series, plants, limits and grid."""
