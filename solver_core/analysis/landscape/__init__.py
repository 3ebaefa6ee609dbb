"""Why an operator suits a problem: blind moves, the measures that follow from them, and their pictures."""
