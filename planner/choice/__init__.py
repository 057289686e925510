"""How customers choose among sites and home delivery."""
