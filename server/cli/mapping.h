/* Large input files are mapped, since copying a thousand of them takes seconds. Not for the daemon:
 * a file that shrinks while it is mapped ends the program, with a message. */
#ifndef SERVER_CLI_MAPPING_H
#define SERVER_CLI_MAPPING_H

#include "server/base/bytes.h"

/* As bytes_read_file, into an empty buffer. The result may only be read, and freed as below. */
bool mapping_read_file(bytes *file, const char *path);
void mapping_free(bytes *file);

#endif
