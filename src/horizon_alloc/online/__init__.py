"""Algorithm 1: requests, price rules, the live allocator, the simulator and hindsight."""
