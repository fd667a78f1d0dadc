"""Workforce planning to a proof. `exact` lists the stages."""
