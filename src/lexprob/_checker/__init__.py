"""The checker of proofs. encodings/proofs.md specifies what it accepts, and why that is sound.

This folder imports only itself and the standard library, so it also runs where it is copied to.
Read it in this order:

    reading     Takes values from a proof, which may be anything.
    criterion   Compares the scores of one criterion, in exact arithmetic.
    selection   The rule, and one step of selection.
    proof       The claim, and the argument for a yes.
    closure     The arguments for a no under a fixed epsilon or none: a stuck closure,
    clauses     and clauses that cannot all hold.
    tree        The argument for a no under dynamic epsilon.
"""
