"""Importing an agency's series into the study, or a file of traces into the forecast, with a preview."""

from hydrodss.gui.series_dialog.kinds import EnsembleDialog, GaugeDialog, RecordDialog, SeriesDialog

__all__ = ["EnsembleDialog", "GaugeDialog", "RecordDialog", "SeriesDialog"]
