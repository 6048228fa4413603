// The basic types. There is no C library here to supply them.
#pragma once

typedef unsigned char uchar;
typedef unsigned short ushort;
typedef unsigned int uint;

#define bool _Bool
#define true 1
#define false 0

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

// Rounds up, and cannot overflow even when n is close to 2^32.
#define DIVIDE_UP(n, unit) ((n) / (unit) + ((n) % (unit) != 0))
