"""The paper's tables, findings and readings."""
