"""Files for navigators, watches and phones."""
