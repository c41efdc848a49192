"""The scoreboard: workloads, peers, measurement and tables."""
