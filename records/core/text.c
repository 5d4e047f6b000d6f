#include "records/core/text.h"

#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

size_t rec_utf8_length(const char *text, size_t size)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80) {
        return 1;
    }
    size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    if (bytes[0] < 0xC2 || bytes[0] > 0xF4 || length > size) {
        return 0;
    }
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < least[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

bool rec_is_utf8(const char *text, size_t size)
{
    for (size_t at = 0, length = 0; at < size; at += length) {
        length = rec_utf8_length(text + at, size - at);
        if (length == 0) {
            return false;
        }
    }
    return true;
}

void rec_make_printable(char *text)
{
    for (size_t at = 0, size = strlen(text); at < size;) {
        size_t length = rec_utf8_length(text + at, size - at);
        unsigned char first = (unsigned char)text[at];
        bool c1_control = length == 2 && first == 0xC2 && (unsigned char)text[at + 1] < 0xA0;
        if (length == 0 || first < ' ' || first == 0x7F || c1_control) {
            text[at++] = '?';
        } else {
            at += length;
        }
    }
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Levenshtein's distance between the first letters of two words, whatever their case. */
static size_t edit_distance(const char *a, const char *b)
{
    enum {
        LETTERS = 48
    };
    size_t a_size = strnlen(a, LETTERS);
    size_t b_size = strnlen(b, LETTERS);
    size_t row[LETTERS + 1];
    for (size_t j = 0; j <= LETTERS; j++) {
        row[j] = j;
    }
    for (size_t i = 0; i < a_size; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 0; j < b_size; j++) {
            bool same = tolower((unsigned char)a[i]) == tolower((unsigned char)b[j]);
            size_t replace = diagonal + !same;
            diagonal = row[j + 1];
            row[j + 1] = smaller(replace, smaller(row[j], row[j + 1]) + 1);
        }
    }
    return row[b_size];
}

void rec_suggestion_offer(rec_suggestion *suggestion, const char *name)
{
    size_t distance = 2 * edit_distance(suggestion->word, name);
    /* An abbreviation is nearer than its missing letters suggest. */
    if (strlen(suggestion->word) >= 3 && strstr(name, suggestion->word) != NULL) {
        distance = smaller(distance, 3);
    }
    if (suggestion->nearest == NULL || distance < suggestion->distance) {
        suggestion->nearest = name;
        suggestion->distance = distance;
    }
}

const char *rec_suggestion_hint(rec_suggestion *suggestion)
{
    if (suggestion->nearest == NULL) {
        return "";
    }
    bool near = suggestion->distance <= strlen(suggestion->word) + 1;
    snprintf(suggestion->hint, sizeof suggestion->hint,
             near ? " Did you mean '%s'?" : " The nearest name is '%s'.", suggestion->nearest);
    return suggestion->hint;
}
