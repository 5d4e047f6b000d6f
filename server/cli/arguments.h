/* The words after a command's name, sorted into settings, the route's options and files. */
#ifndef SERVER_CLI_ARGUMENTS_H
#define SERVER_CLI_ARGUMENTS_H

#include "server/config/settings.h"

typedef struct command command;

/* An option's value, or the file that holds it. With no name, the file is the request's body. */
typedef struct argument {
    const char *name;
    const char *text;
    bool is_path;
} argument;

typedef struct arguments {
    settings settings;
    argument *items;
    size_t count;
    bool help;
} arguments;

/* `words` ends with NULL and must outlive the result. Complains of a mistake. Either way, call
 * arguments_free. */
bool arguments_read(arguments *given, const command *chosen, char **words);
void arguments_free(arguments *given);

bool is_help_flag(const char *word);

enum {
    FLAG_SIZE = 80
};
/* An option's name as a flag, such as "--max-iterations". */
void spell_flag(const char *name, char flag[FLAG_SIZE]);

#endif
