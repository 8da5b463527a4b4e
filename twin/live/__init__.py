"""The live edge: the service, the emulator and checkpoints. Only here is there a wall clock."""
