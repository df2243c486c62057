"""Every way to get a statistic's law under the null. Private."""
