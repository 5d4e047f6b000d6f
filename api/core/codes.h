/* The catalogue of errors. */
#ifndef API_CORE_CODES_H
#define API_CORE_CODES_H

#include "records/core/host.h"

typedef enum api_code {
    API_OK = REC_OK,
    API_MALFORMED = REC_MALFORMED,
    API_INVALID = REC_INVALID,
    API_TOO_FEW_POINTS = REC_TOO_FEW_POINTS,
    API_INVALID_COVARIANCE = REC_INVALID_COVARIANCE,
    API_TOO_LARGE = REC_TOO_LARGE,
    API_UNSUPPORTED_MEDIA_TYPE = REC_UNSUPPORTED_MEDIA_TYPE,
    API_DEADLINE_EXCEEDED = REC_DEADLINE_EXCEEDED,
    API_DEGENERATE = REC_CODE_COUNT,
    API_NO_CONSENSUS,
    API_UNAUTHORIZED,
    API_NOT_FOUND,
    API_METHOD_NOT_ALLOWED,
    API_OVERLOADED,
    API_SHUTTING_DOWN,
    API_TARGET_TOO_LONG,
    API_HEADERS_TOO_LARGE,
    API_CODE_COUNT
} api_code;

typedef struct api_code_info {
    const char *name;
    int status;
    const char *title;
} api_code_info;

extern const api_code_info api_codes[API_CODE_COUNT];

#endif
