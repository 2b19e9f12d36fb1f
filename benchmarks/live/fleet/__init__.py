"""The fleet under way: where its vehicles are, and what lies ahead of them.

`driving` moves the vehicles of a `board` over the `ground`. `bookings` enter the board as the route
core's `tables`, and `motion` has its kernels.
"""
