/* Short text that every request needs, in a fixed space. printf would take longer than a small fit.
 */
#ifndef SERVER_BASE_LINE_H
#define SERVER_BASE_LINE_H

#include <stdint.h>
#include <string.h>

enum {
    LINE_SIZE = 768
};

/* Starts with a size of 0. What would not fit is left out. A NUL follows each addition. */
typedef struct line {
    size_t size;
    char text[LINE_SIZE];
} line;

static inline void line_add(line *self, const char *text)
{
    size_t size = strlen(text);
    if (size < LINE_SIZE - self->size) {
        memcpy(self->text + self->size, text, size + 1);
        self->size += size;
    }
}

/* With zeros in front, up to `width` digits, which is at most 20. */
void line_add_whole(line *self, uint64_t value, int width);
/* Seconds as milliseconds with 3 `decimals`, or as seconds with 6. */
void line_add_time(line *self, double seconds, int decimals);

#endif
