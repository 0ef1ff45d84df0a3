"""What the system tests and the benchmark share. Programs that they run are in stand_ins/."""
