/* A reply's tables, written straight from columns as JSON or as CSV. */
#ifndef API_REPLY_TABLE_H
#define API_REPLY_TABLE_H

#include "api/core/call.h"
#include "records/core/number.h"
#include "records/table.h"
#include "solver/core/small.h"

typedef struct api_row api_row;

/* Writes one row's cells. Every row of a table must have the same cells, in the same order. */
typedef void api_row_writer(const void *context, size_t index, api_row *row);

typedef struct api_table {
    struct api_table *next;
    const char *name;
    size_t rows;
    api_row_writer *write_row;
    const void *context;
    const char *empty_header;
    bool concurrent;
} api_table;

/* Adds a table to the reply, with a copy of the `size` bytes of `context`, and returns that copy
 * or NULL. CSV gets the table that the route's `table` option names, or else the first. */
void *api_add_table(api_call *call, const char *name, size_t rows, api_row_writer *write_row,
                    const void *context, size_t size);

/* CSV takes its header from the first row, so a table that may have none is given one here, such as
 * "id,x,y". The text is borrowed. */
void api_set_empty_header(api_call *call, const char *name, const char *header);

/* Says that the table's writer only reads, and so may write several rows at once. */
void api_set_concurrent(api_call *call, const char *name);

extern const char *const api_position_headings[3];
extern const char *const api_covariance_headings[6];

/* NaN and NULL are null in JSON, and empty in CSV. */
void api_put_number(api_row *row, const char *name, double value);
void api_put_boolean(api_row *row, const char *name, bool value);
void api_put_text(api_row *row, const char *name, const char *text);
/* RFC 3339, or null for NaN. */
void api_put_time(api_row *row, const char *name, double time);
/* "id": see rec_row_id. */
void api_put_id(api_row *row, const rec_table *records, size_t index);
/* An array in JSON, or null if all are NaN; in CSV, a column for each of `headings`. */
void api_put_vector(api_row *row, const char *name, const char *const *headings,
                    const double *values, int count);
/* A full matrix in JSON, and in CSV its upper triangle. */
void api_put_symmetric(api_row *row, const char *name, const char *const headings[6],
                       const double packed[6], int dimension);
/* That, named "covariance". */
void api_put_covariance(api_row *row, const double packed[6], int dimension);
/* Text that is JSON already. */
void api_put_json(api_row *row, const char *name, const char *json, size_t size);

bool api_write_table_json(api_call *call, const api_table *table);
bool api_write_table_csv(api_call *call, const api_table *table);

#endif
