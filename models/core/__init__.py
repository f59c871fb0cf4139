"""The contracts that every model keeps, and the maths that their kernels share."""
