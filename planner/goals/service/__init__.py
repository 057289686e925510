"""The service goal: open P sites and close Q, for the highest mean service level."""
