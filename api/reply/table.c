#include "api/reply/table.h"

#include <math.h>

#include "api/reply/json.h"
#include "api/reply/pieces.h"
#include "records/core/number.h"
#include "records/dates.h"
#include "records/formats/reader.h"
#include "solver/core/algebra.h"

enum {
    ROWS_BETWEEN_POLLS = 8192
};

const char *const api_position_headings[3] = {"x", "y", "z"};
const char *const api_covariance_headings[6] = {"cov_xx", "cov_xy", "cov_xz",
                                                "cov_yy", "cov_yz", "cov_zz"};

struct api_row {
    rec_buffer *out;
    enum {
        AS_JSON,
        AS_HEADINGS,
        AS_CSV
    } form;
    bool started;
};

void *api_add_table(api_call *call, const char *name, size_t rows, api_row_writer *write_row,
                    const void *context, size_t size)
{
    api_table *table = rec_allocate(&call->context.arena, 1, sizeof *table);
    void *copy = rec_allocate(&call->context.arena, 1, size);
    if (table == NULL || copy == NULL) {
        return NULL;
    }
    *table = (api_table){
        .name = name, .rows = rows, .write_row = write_row, .context = memcpy(copy, context, size)};
    api_table **last = &call->tables;
    while (*last != NULL) {
        last = &(*last)->next;
    }
    *last = table;
    return copy;
}

void api_set_empty_header(api_call *call, const char *name, const char *header)
{
    for (api_table *table = call->tables; table != NULL; table = table->next) {
        if (strcmp(table->name, name) == 0) {
            table->empty_header = header;
        }
    }
}

void api_set_concurrent(api_call *call, const char *name)
{
    for (api_table *table = call->tables; table != NULL; table = table->next) {
        table->concurrent |= strcmp(table->name, name) == 0;
    }
}

/* Returns whether the cell's value is wanted. */
static bool open_cell(api_row *row, const char *name)
{
    rec_buffer *out = row->out;
    size_t size = row->form == AS_CSV ? 0 : strlen(name);
    if (rec_buffer_grow(out, size + sizeof ",\"\":")) {
        bool quoted = row->form == AS_JSON;
        char *at = out->data + out->size;
        *at = ',';
        at += row->started;
        *at = '"';
        at = mempcpy(at + quoted, name, size);
        at = quoted ? mempcpy(at, "\":", 2) : at;
        *at = '\0';
        out->size = (size_t)(at - out->data);
    }
    row->started = true;
    return row->form != AS_HEADINGS;
}

void api_put_number(api_row *row, const char *name, double value)
{
    if (open_cell(row, name) && (row->form == AS_JSON || isfinite(value))) {
        api_write_number(row->out, value);
    }
}

void api_put_boolean(api_row *row, const char *name, bool value)
{
    if (open_cell(row, name)) {
        rec_append_text(row->out, value ? "true" : "false");
    }
}

/* RFC 4180. Quotes also keep an id such as #A from being read back as a comment. */
static void write_csv_text(rec_buffer *out, const char *text, size_t size)
{
    rec_span cell = {text, size};
    bool formula = rec_starts_like_formula(cell);
    bool quoted = formula || rec_is_comment(cell) || strcspn(text, ",;|\"\t\r\n") < size;
    rec_append(out, "\"'", (size_t)quoted + formula);
    for (size_t i = 0; i < size; i++) {
        rec_append(out, text[i] == '"' ? "\"\"" : text + i, 1 + (text[i] == '"'));
    }
    rec_append(out, "\"", quoted);
}

void api_put_text(api_row *row, const char *name, const char *text)
{
    if (text == NULL) {
        api_put_number(row, name, NAN);
    } else if (open_cell(row, name)) {
        (row->form == AS_JSON ? api_write_string : write_csv_text)(row->out, text, strlen(text));
    }
}

void api_put_json(api_row *row, const char *name, const char *json, size_t size)
{
    if (open_cell(row, name)) {
        (row->form == AS_JSON ? rec_append : write_csv_text)(row->out, json, size);
    }
}

void api_put_time(api_row *row, const char *name, double time)
{
    char text[REC_TIME_SIZE];
    rec_time_write(time, text);
    api_put_text(row, name, isnan(time) ? NULL : text);
}

void api_put_id(api_row *row, const rec_table *records, size_t index)
{
    char digits[REC_NUMBER_SIZE];
    api_put_text(row, "id", rec_row_id(records, index, digits));
}

static void write_array(rec_buffer *out, const double *values, int count)
{
    for (int i = 0; i < count; i++) {
        rec_append(out, i > 0 ? "," : "[", 1);
        api_write_number(out, values[i]);
    }
    rec_append_text(out, "]");
}

static bool are_all_absent(const double *values, int count)
{
    for (int i = 0; i < count; i++) {
        if (!isnan(values[i])) {
            return false;
        }
    }
    return true;
}

void api_put_vector(api_row *row, const char *name, const char *const *headings,
                    const double *values, int count)
{
    if (row->form != AS_JSON) {
        for (int i = 0; i < count; i++) {
            api_put_number(row, headings[i], values[i]);
        }
    } else if (are_all_absent(values, count)) {
        api_put_number(row, name, NAN);
    } else {
        open_cell(row, name);
        write_array(row->out, values, count);
    }
}

void api_put_symmetric(api_row *row, const char *name, const char *const headings[6],
                       const double packed[6], int dimension)
{
    if (row->form == AS_JSON && isnan(packed[0])) {
        api_put_number(row, name, NAN);
        return;
    }
    if (row->form == AS_JSON) {
        open_cell(row, name);
    }
    for (int i = 0; i < dimension && i < 3; i++) {
        const int *entry = hm_packed[i];
        for (int j = i; row->form != AS_JSON && j < dimension && j < 3; j++) {
            api_put_number(row, headings[entry[j]], packed[entry[j]]);
        }
        if (row->form == AS_JSON) {
            rec_append(row->out, i > 0 ? "," : "[", 1);
            write_array(row->out, (double[3]){packed[entry[0]], packed[entry[1]], packed[entry[2]]},
                        dimension == 2 ? 2 : 3);
        }
    }
    rec_append(row->out, "]", row->form == AS_JSON);
}

void api_put_covariance(api_row *row, const double packed[6], int dimension)
{
    api_put_symmetric(row, "covariance", api_covariance_headings, packed, dimension);
}

static void write_json_rows(const void *context, size_t first, size_t end, rec_buffer *out)
{
    const api_table *table = context;
    for (size_t i = first; i < end; i++) {
        rec_append_text(out, i > 0 ? ",{" : "{");
        table->write_row(table->context, i, &(api_row){.out = out, .form = AS_JSON});
        rec_append_text(out, "}");
    }
}

static void write_csv_rows(const void *context, size_t first, size_t end, rec_buffer *out)
{
    const api_table *table = context;
    for (size_t i = first; i < end; i++) {
        table->write_row(table->context, i, &(api_row){.out = out, .form = AS_CSV});
        rec_append_text(out, "\r\n");
    }
}

static bool write_rows(api_call *call, const api_table *table, api_piece_writer *write)
{
    size_t done = table->concurrent ? api_write_pieces(call, table->rows, write, table) : 0;
    while (done < table->rows) {
        if (done > 0 && (call->context.arena.shortage != REC_SHORTAGE_NONE ||
                         !api_continue(call, "writing the reply", done, table->rows))) {
            return false;
        }
        size_t left = table->rows - done;
        size_t count = left < ROWS_BETWEEN_POLLS ? left : ROWS_BETWEEN_POLLS;
        write(table, done, done + count, &call->out);
        done += count;
    }
    return call->context.problem.code == API_OK;
}

bool api_write_table_json(api_call *call, const api_table *table)
{
    rec_append_text(&call->out, "[");
    bool written = write_rows(call, table, write_json_rows);
    rec_append_text(&call->out, "]");
    return written;
}

bool api_write_table_csv(api_call *call, const api_table *table)
{
    if (table->rows > 0) {
        table->write_row(table->context, 0, &(api_row){.out = &call->out, .form = AS_HEADINGS});
        rec_append_text(&call->out, "\r\n");
    } else if (table->empty_header != NULL) {
        rec_printf(&call->out, "%s\r\n", table->empty_header);
    }
    return write_rows(call, table, write_csv_rows);
}
