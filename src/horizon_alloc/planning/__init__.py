"""Target sequences: their guarantee, the planners, and the bounds that no algorithm beats."""
