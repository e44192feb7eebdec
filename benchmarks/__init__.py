"""Speed and memory, each beside its target or a peer: `python3 run.py bench [NAME…]`."""
