"""The robust p-value: a wild bootstrap with runs of signs, corrected by a second level."""
