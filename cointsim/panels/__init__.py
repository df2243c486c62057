"""Files and frames to a checked panel. It knows no statistic. Private."""
