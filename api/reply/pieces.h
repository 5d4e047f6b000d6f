/* Writes a long table's rows on idle workers too, a piece at a time. */
#ifndef API_REPLY_PIECES_H
#define API_REPLY_PIECES_H

#include "api/core/call.h"

/* May be called from several threads at once, and allocates nothing except in `out`. */
typedef void api_piece_writer(const void *context, size_t first, size_t end, rec_buffer *out);

/* Appends the first of `rows` to the reply, and returns how many. That is none if they are few or
 * nobody can help, and it stops early if memory or time runs out. The caller writes the rest. */
size_t api_write_pieces(api_call *call, size_t rows, api_piece_writer *write, const void *context);

#endif
