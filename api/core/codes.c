#include "api/core/codes.h"

const api_code_info api_codes[API_CODE_COUNT] = {
    [API_OK] = {"ok", 200, "OK"},
    [API_MALFORMED] = {"malformed", 400, "The request cannot be parsed"},
    [API_INVALID] = {"invalid", 422, "A field or option is invalid"},
    [API_TOO_FEW_POINTS] = {"too_few_points", 422, "There are too few points"},
    [API_INVALID_COVARIANCE] = {"invalid_covariance", 422, "A covariance is invalid"},
    [API_DEGENERATE] = {"degenerate", 422, "The geometry does not determine the answer"},
    [API_NO_CONSENSUS] = {"no_consensus", 422, "The data agree on no transform"},
    [API_UNAUTHORIZED] = {"unauthorized", 401, "A valid token is needed"},
    [API_NOT_FOUND] = {"not_found", 404, "There is no such route"},
    [API_METHOD_NOT_ALLOWED] = {"method_not_allowed", 405, "The route does not take this method"},
    [API_TOO_LARGE] = {"too_large", 413, "The request is too large"},
    [API_TARGET_TOO_LONG] = {"too_large", 414, "The request is too large"},
    [API_HEADERS_TOO_LARGE] = {"too_large", 431, "The request is too large"},
    [API_UNSUPPORTED_MEDIA_TYPE] = {"unsupported_media_type", 415, "The format is not supported"},
    [API_OVERLOADED] = {"overloaded", 503, "The service is overloaded"},
    [API_SHUTTING_DOWN] = {"shutting_down", 503, "The service is shutting down"},
    [API_DEADLINE_EXCEEDED] = {"deadline_exceeded", 504, "The deadline has passed"},
};
