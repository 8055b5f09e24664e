"""Many policies at once: the contracts of `life`, with an axis of policies.

Policies of one plan share their cash flows, and differ in age, sum and time in force. Each age is priced once, and a
policy's figures are those of its age and time, scaled to its sum.
"""
