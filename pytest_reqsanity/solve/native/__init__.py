"""The only importers of PySAT, Z3, OxiDD and Spot. Each is imported on first use."""
