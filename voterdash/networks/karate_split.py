"""How Zachary's karate club really split."""

from functools import cache


@cache
def instructors_side() -> frozenset[str]:
    """The members who went with the instructor, numbered from 1."""
    import networkx  # slow to import

    members = networkx.karate_club_graph().nodes(data="club")
    return frozenset(str(member + 1) for member, club in members if club == "Mr. Hi")
