#include "api/handle.h"

#include "api/input/document.h"
#include "api/input/file_options.h"
#include "api/reply/body.h"
#include "api/reply/inputs.h"
#include "api/reply/json.h"
#include "solver/similarity/kernel.h"

#define ROUTE(name) extern const api_route api_route_##name;
#include "routes.inc"
#undef ROUTE

static const api_route *const routes[] = {
#define ROUTE(name) &api_route_##name,
#include "routes.inc"
#undef ROUTE
};

void api_init(void)
{
    json_set_alloc_funcs(rec_allocate_for_library, rec_release);
    json_object_seed(0);
}

const api_route *api_route_at(size_t index)
{
    return index < sizeof routes / sizeof(void *) ? routes[index] : NULL;
}

const api_route *api_route_find(const char *name)
{
    size_t i = 0;
    while (api_route_at(i) != NULL && strcmp(api_route_at(i)->name, name) != 0) {
        i++;
    }
    return api_route_at(i);
}

/* A route adds to solve_seconds while it solves; the rest of its time is reading. */
static void handle(const api_request *request, api_reply *reply, bool scan)
{
    api_call call;
    *reply = (api_reply){0};
    double started = rec_now();
    api_call_open(&call, request, reply);
    bool succeeded = api_read_document(&call, scan) && api_check_file_options(&call) &&
                     request->route->handle(&call);
    double handled = rec_now();
    api_reply_inputs(&call);
    succeeded = succeeded && api_write_reply(&call);
    api_call_finish(&call, succeeded);
    reply->parse_seconds = handled - started - reply->solve_seconds;
    reply->write_seconds = rec_now() - handled;
}

void api_handle(const api_request *request, api_reply *reply)
{
    handle(request, reply, true);
}

void api_handle_without_scan(const api_request *request, api_reply *reply)
{
    handle(request, reply, false);
}

void api_about(const api_setting *limits, size_t count, api_reply *reply)
{
    const api_request nothing = {0};
    api_call call;
    *reply = (api_reply){.content_type = "application/json"};
    api_call_open(&call, &nothing, reply);
    api_set(call.reply, "name", json_string("helmert"));
    api_set(call.reply, "version", json_string(helmert_version()));
    api_set(call.reply, "vector_instructions", json_string(hm_kernel_at(0)->name));
    json_t *object = api_set_object(call.reply, "limits");
    for (size_t i = 0; i < count; i++) {
        api_set_number(object, limits[i].name, limits[i].value);
    }
    api_write_json(&call.out, call.reply);
    rec_append_text(&call.out, "\n");
    api_call_finish(&call, true);
}
