"""How Numba compiles the kernel, and how the machine code is kept between runs."""
