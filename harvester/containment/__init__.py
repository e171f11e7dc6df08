"""Whether a branch or tag holds a change: yes, no or unsure, with the evidence."""

from harvester.containment.answers import Answer, Evidence, Holding, Holdings
from harvester.containment.search import containment

__all__ = ["Answer", "Evidence", "Holding", "Holdings", "containment"]
