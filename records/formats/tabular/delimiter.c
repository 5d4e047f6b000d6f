/* Each line votes for the delimiter that makes it a row of numbers. */
#include "records/formats/tabular/sniff.h"

/* From the least to the most likely to stand inside a cell. */
static const char candidates[] = ";|\t, ";

enum {
    TAB = 2,
    COMMA,
    BLANK,
    NO_VOTE
};

static bool has_commas_in_numbers(rec_span line)
{
    size_t found = 0;
    for (int words = 0; line.size > 0 && words < REC_MAX_COLUMNS; words++) {
        double value = 0;
        char mark = '\0';
        rec_span word = rec_take_word(&line);
        rec_grouped grouped;
        found +=
            (rec_parse_cell(word, &value, &mark) && mark == ',') ||
            (rec_parse_grouped(word, &grouped) && grouped.separator != ' ' && grouped.mark != '\0');
    }
    return found >= 2;
}

static int vote(rec_span line, rec_cells *row)
{
    for (int i = 0; i < NO_VOTE; i++) {
        rec_split_line(line, candidates[i], row);
        if (rec_count_numbers(row) >= 2 && !(i == COMMA && has_commas_in_numbers(line))) {
            return i;
        }
    }
    return NO_VOTE;
}

/* With no row of numbers, the first line may still be a header. */
static char first_candidate_in(rec_span line)
{
    int i = 0;
    while (i < BLANK && memchr(line.at, candidates[i], line.size) == NULL) {
        i++;
    }
    return candidates[i];
}

char rec_find_delimiter(const rec_sniff *sniff)
{
    size_t votes[NO_VOTE + 1] = {0};
    size_t tabbed_cells = 0;
    bool ragged_tabs = false;
    bool tab_runs = false;
    for (size_t i = 0; i < sniff->count; i++) {
        rec_cells row;
        int choice = vote(sniff->lines[i].text, &row);
        votes[choice]++;
        if (choice == TAB) {
            ragged_tabs |= tabbed_cells != 0 && row.count != tabbed_cells;
            tab_runs |= rec_span_after(rec_span_trim(sniff->lines[i].text), "\t\t").at != NULL;
            tabbed_cells = row.count;
        }
    }
    int best = 0;
    for (int i = 1; i < NO_VOTE; i++) {
        best = votes[i] > votes[best] ? i : best;
    }
    if (votes[best] == 0) {
        return first_candidate_in(sniff->lines[0].text);
    }
    /* Tabs that only line the columns up are blanks. */
    return candidates[best == TAB && ragged_tabs && tab_runs ? BLANK : best];
}
