"""How a solution or a certificate names the instance that it is for."""

from typing import Any

from maintopt.instances.base import Instance


def identity(instance: Instance) -> dict[str, Any]:
    """How a solution or a certificate names its instance."""
    return {"name": instance.name, "fingerprint": instance.fingerprint()}


def other_instance(claim: Any, instance: Instance) -> str | None:
    """The instance that a solution says it was made for, if that is another one."""
    if isinstance(claim, dict) and "fingerprint" in claim and claim["fingerprint"] != instance.fingerprint():
        return f"{claim.get('name') or 'unnamed'!s:.80}, fingerprint {claim['fingerprint']!s:.12}"
    return None
