"""Plant file to units, streams and instruments, and those to equations."""
