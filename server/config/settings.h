/* The program's settings. One row drives the flag, the HELMERT_* variable, --help and /v1/about. */
#ifndef SERVER_CONFIG_SETTINGS_H
#define SERVER_CONFIG_SETTINGS_H

#include "api/api.h"
#include "server/config/machine.h"

enum {
    MOST_WORKERS = 64 /* OpenBLAS has buffers for no more callers at once */
};

/* Times are in seconds. Text is borrowed from the arguments or the environment; NULL if unset. */
typedef struct settings {
    const char *host;
    size_t port;
    size_t workers, queue, connections, memory_bytes;
    double deadline, idle_timeout, drain_delay;
    rec_limits limits;
    const char *token_file, *tls_certificate, *tls_key, *cors_origins, *watch;
    bool log;
} settings;

typedef enum setting_kind {
    SETTING_TEXT,
    SETTING_SWITCH,
    SETTING_COUNT,
    SETTING_BYTES,
    SETTING_SECONDS,
    SETTING_NUMBER
} setting_kind;

/* The commands that take a setting. */
typedef enum setting_scope {
    FOR_SERVE = 1,
    FOR_ROUTES = 2,
    FOR_HEALTH = 4
} setting_scope;

typedef struct setting {
    const char *name; /* the flag, without its leading dashes */
    const char *placeholder;
    setting_kind kind;
    int scopes;
    size_t offset;
    double low, high;
    const char *help;
    const char *about; /* its name among the limits of /v1/about, or NULL */
} setting;

/* Ends with a row that has no name. */
extern const setting setting_table[];

settings settings_default(setting_scope scope, machine host);

/* These complain of a bad value. `origin` is the flag or variable that it came from. */
bool settings_set(settings *values, const setting *row, const char *text, const char *origin);
bool settings_read_environment(settings *values, setting_scope scope);

/* The value of a count, size, time or number. */
double settings_number(const settings *values, const setting *row);
/* The value as a user would type it; empty if it has none. */
void settings_describe(const settings *values, const setting *row, char *text, size_t size);

/* Whether the word is true, false, yes, no, 1 or 0; and if so, which. */
bool read_switch(const char *word, bool *value);

#endif
