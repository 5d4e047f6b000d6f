#include "server/cli/progress.h"

#include <unistd.h>

#define ERASE_LINE "\r\033[K"

static const double QUIET_SECONDS = 0.5;
static const double REDRAW_SECONDS = 0.1;

void progress_start(progress *meter, FILE *stream, double now)
{
    *meter = (progress){.terminal = isatty(fileno(stream)) ? stream : NULL,
                        .started = now,
                        .due = now + QUIET_SECONDS};
    pthread_mutex_init(&meter->lock, NULL);
}

void progress_show(progress *meter, double now, const char *stage, size_t done, size_t total)
{
    if (meter->terminal == NULL || pthread_mutex_trylock(&meter->lock) != 0) {
        return;
    }
    if (now >= meter->due) {
        char share[16] = "";
        if (total > 0) {
            snprintf(share, sizeof share, " %.0f%%", 100.0 * (double)done / (double)total);
        }
        fprintf(meter->terminal, ERASE_LINE "helmert: %s%s (%.1f s)", stage, share,
                now - meter->started);
        fflush(meter->terminal);
        meter->due = now + REDRAW_SECONDS;
        meter->shown = true;
    }
    pthread_mutex_unlock(&meter->lock);
}

void progress_end(progress *meter)
{
    if (meter->shown) {
        fputs(ERASE_LINE, meter->terminal);
        fflush(meter->terminal);
    }
    pthread_mutex_destroy(&meter->lock);
}
