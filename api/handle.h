/* For the tests that hold the two JSON readers together. */
#ifndef API_HANDLE_H
#define API_HANDLE_H

#include "api/api.h"

/* api_handle, with jansson reading all of the request. */
void api_handle_without_scan(const api_request *request, api_reply *reply);

#endif
