"""Changes to a plan by hand. They touch only the rounds concerned, and search nothing else."""
