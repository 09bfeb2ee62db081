"""What if the priors are wrong? How far each may be, and what a campaign then risks."""
