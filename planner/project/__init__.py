"""A planner's work, and how it is stored. docs/projects.md describes the format."""
