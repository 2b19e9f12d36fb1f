"""How kernels become machine code: the cache, and a first run that is short and shows progress."""
