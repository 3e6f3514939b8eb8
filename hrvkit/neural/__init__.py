"""DeepPhys and TS-CAN. Only this package imports torch."""
