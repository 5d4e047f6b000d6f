#include "records/formats/tabular/number.h"

#include <ctype.h>
#include <string.h>

#include "records/core/number.h"

enum {
    LONGEST_NUMBER = 64
};

static const char minus[] = "\xE2\x88\x92";

/* A decimal comma, a typographic minus, or a comment after the number. */
static bool read_unusual_number(rec_span cell, double *value, char *mark)
{
    rec_span rest = cell;
    cell = rec_take_word(&rest);
    if (cell.size >= LONGEST_NUMBER ||
        (rest.size > 0 && !rec_span_starts(rec_span_trim(rest), "#"))) {
        return false;
    }
    char text[LONGEST_NUMBER];
    size_t size = 0;
    if (rec_span_starts(cell, minus)) {
        text[size++] = '-';
        cell = rec_span_from(cell, sizeof minus - 1);
    }
    for (size_t i = 0; i < cell.size; i++) {
        text[size++] = cell.at[i];
        if (cell.at[i] == ',' || cell.at[i] == '.') {
            *mark = cell.at[i];
            text[size - 1] = '.';
        }
    }
    /* "1," is a number and a delimiter. */
    return size > 0 && !(*mark == ',' && text[size - 1] == '.') &&
           rec_number_read(text, text + size, value) == text + size;
}

bool rec_parse_cell(rec_span cell, double *value, char *mark)
{
    *mark = '\0';
    if (rec_number_read(cell.at, cell.at + cell.size, value) != cell.at + cell.size) {
        return read_unusual_number(cell, value, mark);
    }
    if (memchr(cell.at, '.', cell.size) != NULL) {
        *mark = '.';
    }
    return true;
}

static rec_span take_digits(rec_span *rest)
{
    size_t size = 0;
    while (size < rest->size && isdigit((unsigned char)rest->at[size])) {
        size++;
    }
    rec_span digits = rec_span_part(*rest, 0, size);
    *rest = rec_span_from(*rest, size);
    return digits;
}

/* The one that the text starts with, or NULL. */
static const char *separator_at(rec_span text)
{
    static const char *const separators[] = {",",
                                             ".",
                                             " ",
                                             "'",
                                             "’",
                                             "\xC2\xA0" /* no-break space */,
                                             "\xE2\x80\xAF" /* a narrow one */,
                                             "\xE2\x80\x89" /* thin space */};
    for (size_t i = 0; i < sizeof separators / sizeof *separators; i++) {
        if (rec_span_starts(text, separators[i])) {
            return separators[i];
        }
    }
    return NULL;
}

bool rec_parse_grouped(rec_span cell, rec_grouped *number)
{
    size_t sign = rec_span_starts(cell, minus)
                      ? strlen(minus)
                      : rec_span_starts(cell, "-") || rec_span_starts(cell, "+");
    rec_span rest = rec_span_from(cell, sign);
    rec_span leading = take_digits(&rest);
    const char *separator = leading.size >= 1 && leading.size <= 3 ? separator_at(rest) : NULL;
    if (separator == NULL || leading.at[0] == '0' || cell.size >= LONGEST_NUMBER) {
        return false;
    }
    *number = (rec_grouped){.separator = ' '};
    if (separator[0] == '.' || separator[0] == ',') {
        number->separator = separator[0];
    }
    char text[LONGEST_NUMBER];
    char *end = mempcpy(text, cell.at, sign + leading.size);
    for (; rec_span_starts(rest, separator); number->separator_count++) {
        rest = rec_span_from(rest, strlen(separator));
        rec_span group = take_digits(&rest);
        if (group.size != 3) {
            return false;
        }
        end = mempcpy(end, group.at, group.size);
    }
    if (rest.size > 0 &&
        ((rest.at[0] != '.' && rest.at[0] != ',') || !rec_span_is_digits(rec_span_from(rest, 1)))) {
        return false;
    }
    end = mempcpy(end, rest.at, rest.size);
    return rec_parse_cell((rec_span){text, (size_t)(end - text)}, &number->value, &number->mark);
}

bool rec_cell_is_grouped(rec_span cell)
{
    return rec_parse_grouped(cell, &(rec_grouped){0});
}

bool rec_parse_number(rec_span cell, char thousands, double *value, char *mark)
{
    bool plain = rec_parse_cell(cell, value, mark);
    if (plain && (thousands == '\0' || *mark != thousands)) {
        return true;
    }
    rec_grouped number;
    if (!rec_parse_grouped(cell, &number) ||
        (number.separator != ' ' && number.separator != thousands)) {
        return plain;
    }
    *value = number.value;
    *mark = number.mark;
    return true;
}
