"""The window. It shows what solver_core computes, and forwards what the user does."""
