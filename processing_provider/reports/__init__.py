"""HTML reports and the charts that they share with the dock."""
