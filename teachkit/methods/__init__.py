"""What is done with a fit: refits, simulation, groups, imputation, prediction."""
