"""The last step of a guess: settling what a block leaves open by comparing it with the others."""
