"""The sieve and Westerlund's bootstrap, which resample dates of residuals."""
