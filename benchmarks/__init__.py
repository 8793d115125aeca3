"""What `make bench` measures. Nothing else in the project reads a clock."""
