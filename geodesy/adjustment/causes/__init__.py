"""Tests a height network as a whole, and names the few gross errors that explain its misfit.

    heights, adjustment = adjust_heights(network)
    diagnosis = diagnose(network, adjustment, FieldNotes(setup=setup_of_sight))
    for cause in diagnosis.causes: ...

`hypotheses` lists every fault that could be there, as a pattern of wrong rows. `evidence` says how much of
the misfit each would explain. `search` chooses among them, `trials` does so under several weights, and
`diagnosis` puts the result together. `allowances` adds errors that a network of sights leaves out.
docs/verdicts.md describes the method.
"""

from .allowances import diagnose_sights
from .diagnosis import Diagnosis, diagnose, highest_m0
from .records import Cause, FieldNotes, Kind

__all__ = ["Cause", "Diagnosis", "FieldNotes", "Kind", "diagnose", "diagnose_sights", "highest_m0"]
