"""What the stages of planning hand to each other: the network, the work and the fleet."""
