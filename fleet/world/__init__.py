"""The simpy world around the kernel: the clock, the agents, the supply and outages."""
