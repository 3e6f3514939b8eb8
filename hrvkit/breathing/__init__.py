"""Breathing: its wave, its rate, and what they mean for the bands of HRV."""
