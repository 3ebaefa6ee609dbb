"""Many runs: the plan, the file that keeps them, and the workers that make them."""
