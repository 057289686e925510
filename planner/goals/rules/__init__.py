"""The planner's rules, for every goal: what they say, who breaks them, and why they conflict."""
