#include "server/cli/arguments.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "records/core/text.h"
#include "server/base/basics.h"
#include "server/cli/commands.h"
#include "server/cli/files.h"

/* What a flag stands for: one of the two rows. */
typedef struct meaning {
    const setting *setting;
    const api_option *option;
    bool is_switch;
} meaning;

bool is_help_flag(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

void spell_flag(const char *name, char flag[FLAG_SIZE])
{
    snprintf(flag, FLAG_SIZE, "--%.*s", (int)strcspn(name, "="), name);
    for (char *c = strchr(flag, '_'); c != NULL; c = strchr(c, '_')) {
        *c = '-';
    }
}

/* The command's flags in turn: its route's options, then its settings. False past the end. */
static bool flag_at(const command *chosen, size_t index, meaning *found, char flag[FLAG_SIZE])
{
    for (size_t i = 0; chosen->route != NULL && api_option_at(chosen->route, i) != NULL; i++) {
        if (index-- == 0) {
            const api_option *row = api_option_at(chosen->route, i);
            *found = (meaning){.option = row, .is_switch = row->kind == API_BOOLEAN};
            spell_flag(row->name, flag);
            return true;
        }
    }
    for (const setting *row = setting_table; row->name != NULL; row++) {
        if ((row->scopes & chosen->scope) && index-- == 0) {
            *found = (meaning){.setting = row, .is_switch = row->kind == SETTING_SWITCH};
            spell_flag(row->name, flag);
            return true;
        }
    }
    return false;
}

/* Complains if the flag is neither known nor the --no- form of a switch. */
static bool find_flag(const command *chosen, const char *flag, meaning *found, bool *negated)
{
    char known[FLAG_SIZE];
    char nearest[FLAG_SIZE] = "";
    rec_suggestion suggestion = {.word = flag + 2};
    for (size_t i = 0; flag_at(chosen, i, found, known); i++) {
        *negated =
            found->is_switch && strncmp(flag, "--no-", 5) == 0 && strcmp(flag + 5, known + 2) == 0;
        if (*negated || strcmp(flag, known) == 0) {
            return true;
        }
        rec_suggestion_offer(&suggestion, known + 2);
        if (suggestion.nearest == known + 2) {
            suggestion.nearest = memcpy(nearest, known, FLAG_SIZE);
        }
    }
    return complain("'helmert %s' has no flag %s.%s", chosen->name, flag,
                    rec_suggestion_hint(&suggestion));
}

static argument option_argument(const api_option *option, const char *text)
{
    if (option->kind == API_INPUT || option->kind == API_INPUTS) {
        /* JSON, a PROJ string or an authority's code stands for itself, unless it names a file. */
        bool is_value = (text[0] == '{' || text[0] == '[' || text[0] == '+' ||
                         strncasecmp(text, "EPSG:", 5) == 0 || strncasecmp(text, "ESRI:", 5) == 0 ||
                         strncasecmp(text, "urn:", 4) == 0) &&
                        access(text, F_OK) != 0;
        return (argument){option->name, text + (text[0] == '@'), !is_value};
    }
    bool is_path = text[0] == '@' && (option->kind == API_VALUE || option->kind == API_LIST);
    return (argument){option->name, text + is_path, is_path};
}

/* The value after "=", or else the next word, which a switch takes only if it fits. */
static const char *take_value(meaning flag, char ***word)
{
    const char *equals = strchr(**word, '=');
    const char *next = (*word)[1];
    if (equals != NULL) {
        return equals + 1;
    }
    if (flag.is_switch && (next == NULL || !read_switch(next, &(bool){false}))) {
        return "true";
    }
    return next != NULL && strncmp(next, "--", 2) != 0 ? *++*word : NULL;
}

/* Leaves *word at the last word that it used. */
static bool read_flag(arguments *given, const command *chosen, char ***word)
{
    char flag[FLAG_SIZE];
    meaning found = {0};
    bool negated = false;
    if ((**word)[1] != '-') {
        return complain("'%s' is not a flag: flags start with two dashes.", **word);
    }
    spell_flag(**word + 2, flag);
    if (!find_flag(chosen, flag, &found, &negated)) {
        return false;
    }
    if (negated && strchr(**word, '=') != NULL) {
        return complain("%s takes no value.", flag);
    }
    const char *text = negated ? "false" : take_value(found, word);
    if (text == NULL) {
        return complain("%s needs a value.", flag);
    }
    if (found.option == NULL) {
        return settings_set(&given->settings, found.setting, text, flag);
    }
    given->items[given->count++] = option_argument(found.option, text);
    return true;
}

static bool read_words(arguments *given, const command *chosen, char **words)
{
    bool only_files = false;
    for (char **word = words; *word != NULL; word++) {
        if (only_files || (*word)[0] != '-' || (*word)[1] == '\0') {
            given->items[given->count++] = (argument){.text = *word, .is_path = true};
        } else if (strcmp(*word, "--") == 0) {
            only_files = true;
        } else if (chosen->route != NULL && strcmp(*word, "--json") == 0) {
            given->items[given->count++] = (argument){.name = "format", .text = "json"};
        } else if (!read_flag(given, chosen, &word)) {
            return false;
        }
    }
    if (chosen->route == NULL && given->count > 0) {
        return complain("'helmert %s' takes only flags, not '%s'.", chosen->name,
                        given->items[0].text);
    }
    return true;
}

bool arguments_read(arguments *given, const command *chosen, char **words)
{
    *given = (arguments){.settings = settings_default(chosen->scope, machine_measure())};
    size_t count = 0;
    for (; words[count] != NULL; count++) {
        given->help |= is_help_flag(words[count]);
    }
    if (given->help) {
        return true;
    }
    given->items = calloc(count + 1, sizeof(argument));
    if (given->items == NULL) {
        return complain("There is not enough memory.");
    }
    return settings_read_environment(&given->settings, chosen->scope) &&
           read_words(given, chosen, words) &&
           (chosen->route == NULL || files_assign(given, chosen->route));
}

void arguments_free(arguments *given)
{
    free(given->items);
}
