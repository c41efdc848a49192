"""The published results, reproduced: experiments, tables and plots."""
