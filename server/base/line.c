#include "server/base/line.h"

#include <math.h>

void line_add_whole(line *self, uint64_t value, int width)
{
    char digits[24] = "";
    char *first = digits + sizeof digits - 1;
    do {
        *--first = (char)('0' + value % 10);
        value /= 10;
    } while (--width > 0 || value > 0);
    line_add(self, first);
}

void line_add_time(line *self, double seconds, int decimals)
{
    uint64_t microseconds = seconds > 0 ? (uint64_t)llround(1e6 * seconds) : 0;
    uint64_t unit = decimals == 3 ? 1000 : 1000000;
    line_add_whole(self, microseconds / unit, 1);
    line_add(self, ".");
    line_add_whole(self, microseconds % unit, decimals);
}
