#include "api/camera/pixels.h"

#include "api/input/lists.h"
#include "api/input/values.h"
#include "api/request/options.h"

const api_option api_pixel_options[] = {
    {.name = "source", .kind = API_INPUT, .help = "The sources, as a list of their own"},
    {.name = "target", .kind = API_INPUT, .help = "Their pixels, as a list of their own"},
    API_FILE_OPTIONS("source"),
    API_FILE_OPTIONS("target"),
    {.name = "sigma",
     .kind = API_LIST,
     .help = "The sigma of each pixel that has no other: one number, or one per axis"},
    {0},
};

static bool check_dimension(api_call *call, const rec_table *records, const char *side, int due)
{
    bool table = strcmp(records->name, "pairs") == 0;
    return records->dimension == due ||
           rec_table_fail(&call->context, API_INVALID, records, 0, table ? side : NULL,
                          "The %s has %d coordinates, but must be %s.", side, records->dimension,
                          due == 2 ? "a pixel [u, v]" : "a point in space [x, y, z]");
}

/* `sigma`, or its default, stands for source_sigma and target_sigma on a side of pixels. */
static bool share_sigma(api_call *call, bool source_too)
{
    const api_option *option = api_option_find(call->request->route, "sigma");
    hm_matrix checked;
    bool given = false;
    if (!api_read_sigma_option(call, "sigma", 2, checked, &given)) {
        return false;
    }
    for (int side = !source_too; side < 2 && (given || option->fallback != NULL); side++) {
        const char *name = side == 0 ? "source_sigma" : "target_sigma";
        if (!api_is_given(call, name)) {
            json_t *sigma = given ? json_incref(json_object_get(call->document, "sigma"))
                                  : json_pack("[f]", api_number(call, "sigma"));
            if (json_object_set_new(call->document, name, sigma) != 0) {
                return false;
            }
        }
    }
    return true;
}

static void drop_correlations(api_call *call, rec_table *records)
{
    if (records->joint != NULL) {
        api_warn(call, "correlations_ignored",
                 "Each of the %s points keeps its own covariance; those between points are not "
                 "used.",
                 records->name);
        rec_release(records->joint);
        records->joint = NULL;
    }
}

api_pairs *api_read_pixel_pairs(api_call *call, int source_dimension)
{
    api_pairs *pairs = rec_allocate(&call->context.arena, 1, sizeof *pairs);
    if (pairs == NULL) {
        return NULL;
    }
    pairs->pixels[0] = source_dimension == 2;
    pairs->pixels[1] = true;
    if (!api_read_pairs(call, pairs) ||
        !check_dimension(call, &pairs->source, "source", source_dimension) ||
        !check_dimension(call, &pairs->target, "target", 2)) {
        return NULL;
    }
    drop_correlations(call, &pairs->source);
    bool settled = share_sigma(call, source_dimension == 2) &&
                   api_settle_uncertainty(call, &pairs->source, "source", source_dimension) &&
                   api_settle_uncertainty(call, &pairs->target, "target", 2);
    return settled ? pairs : NULL;
}
