"""Models whose rates or payments depend on the time spent in a state.

Each state is split into bands of duration, within which nothing depends on it. Let G_b(t) be the value of a stay that
keeps the rates and payments of band b for good. A real stay that begins at t reaches band b, if it lasts, at t + e_b,
where it exchanges one such value for the next:

    E(t) = G_0(t) + sum over b of S(t, t + e_b) [G_b - G_(b-1)](t + e_b)

Each G follows Thiele's equation, in which a move to a state is worth that state's E. No duration is rounded.
"""
