/* The headers of a request that the daemon acts on. */
#ifndef SERVER_HTTP_HEADERS_H
#define SERVER_HTTP_HEADERS_H

#include <microhttpd.h>
#include <stdbool.h>

typedef enum header_name {
    HEADER_ACCEPT,
    HEADER_ACCEPT_ENCODING,
    HEADER_AUTHORIZATION,
    HEADER_CONTENT_ENCODING,
    HEADER_CONTENT_LENGTH,
    HEADER_CONTENT_TYPE,
    HEADER_COOKIE,
    HEADER_EXPECT,
    HEADER_HOST,
    HEADER_IF_NONE_MATCH,
    HEADER_ORIGIN,
    HEADER_REQUEST_ID,
    HEADER_TRANSFER_ENCODING,
    HEADER_NAME_COUNT
} header_name;

typedef struct request_headers {
    /* Without outer blanks; NULL if absent. The lines of a list are joined by commas, and of any
     * other header the first counts. */
    const char *value[HEADER_NAME_COUNT];
    unsigned lines[HEADER_NAME_COUNT];
    char *copy[HEADER_NAME_COUNT]; /* owns the value, if that is not libmicrohttpd's */
    bool has_bad_name;             /* of any header: it is not a token */
    bool lacked_memory;
} request_headers;

/* The values last until libmicrohttpd has completed the request, or until headers_free. */
void headers_read(request_headers *headers, struct MHD_Connection *handle);
void headers_free(request_headers *headers);

#endif
