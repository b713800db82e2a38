"""How long a run may go on past its time limit before it is killed."""


def grace_seconds(time_limit: float) -> float:
    """The time that a run has to wind down."""
    return 0.1 * time_limit + 3
