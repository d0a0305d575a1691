"""A truss in the formats of other programs: SAF for analysis, both ways, and DXF for drawing."""
