"""The tests against NetLogo and against real rivers that docs/evidence/rivers.md reports."""
