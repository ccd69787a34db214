"""What the charts of several analyses and pages share."""
