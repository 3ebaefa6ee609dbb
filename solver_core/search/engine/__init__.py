"""What the searches share: passes, stages, proposals, kicks and the state of a run."""
