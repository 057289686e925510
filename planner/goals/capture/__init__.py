"""The capture goal: open P sites to win the most demand."""
