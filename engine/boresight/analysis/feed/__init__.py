"""From the antenna to the radio: what a feed chain does, and the networks that would match it."""
