"""How a solution or a certificate names the instance that it is for."""

from maintopt.instances.base import Instance


def identity(instance: Instance) -> dict[str, str | None]:
    """The field `instance` of a solution or a certificate."""
    return {"name": instance.name, "fingerprint": instance.fingerprint()}


def other_instance(claim: object, instance: Instance) -> str | None:
    """A few words on the instance that a solution was made for, if that is not `instance`.

    `claim` is the solution's field `instance`. It may come from any tool, so it may hold anything.
    """
    if not isinstance(claim, dict) or "fingerprint" not in claim:
        return None
    if claim["fingerprint"] == instance.fingerprint():
        return None
    name = claim.get("name") or "unnamed"
    return f"{name!s:.80}, fingerprint {claim['fingerprint']!s:.12}"
