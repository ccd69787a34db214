"""Systems of repairable units, drawn as block diagrams."""
