"""Sets of riders as bits."""

from numba.cpython.unsafe.numbers import trailing_zeros

from ...jit.arrays import Ints
from ...jit.decorators import inline_kernel
from .records import Words


@inline_kernel
def lowest(word: int, bits: int) -> int:
    """The member that the lowest set bit of word number `word` stands for."""
    return 64 * word + trailing_zeros(bits)


@inline_kernel
def flip(words: Words, member: int) -> None:
    words[member >> 6] ^= 1 << (member & 63)


@inline_kernel
def list_members(words: Words, size: int, members: Ints) -> int:
    """Write the members in the first `size` words in rising order. Returns how many."""
    count = 0
    for word in range(size):
        bits = words[word]
        while bits:
            members[count] = lowest(word, bits)
            count += 1
            bits &= bits - 1
    return count
