"""Private. The input files of inSTREAM-Gen."""
