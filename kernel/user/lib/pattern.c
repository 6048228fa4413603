// What big and grow put in files: each 4-byte word is 4 more than the last,
// so a word tells where in its file it belongs. These loops touch every
// byte, which is why the library is optimised though the programs are not.
#include "user.h"

void pattern_fill(uint *words, uint count, uint first)
{
#pragma GCC unroll 8
  for (uint i = 0; i < count; i++)
    words[i] = first + 4 * i;
}

// Returns how many words are right before the first wrong one.
uint pattern_check(const uint *words, uint count, uint first)
{
#pragma GCC unroll 8
  for (uint i = 0; i < count; i++)
    if (words[i] != first + 4 * i)
      return i;
  return count;
}
