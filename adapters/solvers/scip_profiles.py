"""SCIP's profiles, for PySCIPOpt and the executable alike."""

PROFILES: dict[str, dict[str, str]] = {
    "default": {},
    "lean": {"separating/maxrounds": "0", "separating/maxroundsroot": "0", "presolving/maxrestarts": "0"},
}
