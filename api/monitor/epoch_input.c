/* Reading what was sent as an epoch, which may turn out to be a series. */
#include <math.h>

#include "api/input/lists.h"
#include "api/input/values.h"
#include "api/monitor/monitor.h"
#include "api/request/options.h"
#include "records/convert.h"
#include "records/formats/series/earth_centred.h"
#include "records/formats/series/names.h"
#include "solver/core/algebra.h"

void api_monitor_open_inner(const api_monitor *monitor, api_call *inner)
{
    api_call_open(inner, monitor->call->request, monitor->call->summary);
    inner->document = monitor->call->document;
    inner->files = monitor->call->files;
    inner->file_count = monitor->call->file_count;
}

bool api_monitor_close_inner(const api_monitor *monitor, api_call *inner)
{
    rec_context *whole = &monitor->call->context;
    int code = inner->context.problem.code;
    if (inner->context.arena.shortage != REC_SHORTAGE_NONE) {
        whole->arena.shortage = inner->context.arena.shortage;
    }
    if (code == API_DEADLINE_EXCEEDED || code == API_OVERLOADED || code == API_TOO_LARGE) {
        whole->problem = inner->context.problem;
    }
    helmert_result_free(inner->result);
    rec_arena_close(&inner->context.arena);
    return whole->arena.shortage == REC_SHORTAGE_NONE && whole->problem.code == API_OK;
}

bool api_monitor_read_points(api_call *inner, api_epoch_input *input, rec_table *points,
                             double *time)
{
    static const char *const members[] = {"time", "points", NULL};
    const json_t *list = input->value;
    *points = (rec_table){.name = "epochs", .path = input->path};
    if (json_is_object(list) && json_object_get(list, "text") == NULL) {
        const json_t *own = api_member(list, "time");
        if ((own != NULL && !api_read_date(inner, REC_KEY(input->path, "time"), own, time)) ||
            !api_check_members(inner, input->path, list, members)) {
            return false;
        }
        input->points_path = (rec_path){.parent = input->path, .key = "points"};
        points->path = &input->points_path;
        list = api_member(list, "points");
    }
    rec_place place = {.path = input->path, .filename = input->filename};
    return api_read_list(inner, list, input->file, points, NULL) &&
           (points->count > 0 ||
            api_fail(inner, API_TOO_FEW_POINTS, place, "This epoch has no points."));
}

static bool is_in_reference(const api_monitor *monitor, const char *id)
{
    return id != NULL && (monitor->index.records == NULL ||
                          rec_id_find_either(&monitor->index, id) != REC_NO_ROW);
}

static bool is_same_site_at_other_date(const rec_table *points, size_t row, size_t other)
{
    const double same_site = 2e3; /* metres, as in pairing */
    double here[3], there[3];
    rec_table_position(points, row, here);
    rec_table_position(points, other, there);
    hm_subtract(here, there, here);
    return islessgreater(points->column[REC_EPOCH][row], points->column[REC_EPOCH][other]) &&
           (!rec_is_geocentric(&points->description) || hm_norm(here) < same_site);
}

/* A table is still one epoch if its dated points pair with the reference by order, or if the ids
 * that recur are strangers to the reference or stand for sites far apart. */
bool api_monitor_is_series(const api_monitor *monitor, api_call *inner, const rec_table *points)
{
    if (points->description.kind != REC_SERIES) {
        return false;
    }
    if (points->id_offset == NULL) {
        return (points->description.stated & REC_KIND) || points->count != monitor->reference.count;
    }
    rec_id_index index;
    if (!rec_id_index_open(&inner->context, points, &index)) {
        return false;
    }
    bool repeats = false, pairs = false, recurs = false;
    for (size_t row = 0; !recurs && row < points->count; row++) {
        size_t first = index.by_id.first[row];
        bool known = is_in_reference(monitor, rec_table_id(points, row));
        repeats = repeats || first != row;
        pairs = pairs || known;
        recurs = known && is_same_site_at_other_date(points, row, first);
    }
    rec_id_index_close(&index);
    return recurs || !repeats || !pairs;
}

/* A similarity needs to know where the stations are. Displacements can be put at their sites only
 * if the reference is to come from them too. */
static bool make_earth_centred(const api_monitor *monitor, api_call *inner, rec_table *points)
{
    bool has_reference = monitor->index.records != NULL;
    if (points->column[REC_MERIDIAN] != NULL && (!has_reference || monitor->enu)) {
        return rec_unproject_ngl(&inner->context, points);
    }
    return has_reference || points->description.system != REC_DISPLACEMENTS ||
           isnan(rec_table_get(points, 0, REC_SITE)) ||
           rec_place_displacements(&inner->context, points);
}

bool api_monitor_adopt(api_monitor *monitor, api_call *inner, rec_table *points)
{
    rec_description *description = &points->description;
    if (!make_earth_centred(monitor, inner, points)) {
        return false;
    }
    if (!rec_has_unit(&monitor->first) && rec_has_unit(description)) {
        monitor->first = (rec_description){.stated = REC_UNIT, .held_unit = description->held_unit};
    }
    double ratio = rec_unit_ratio(description, &monitor->first);
    if (ratio != 1 && !rec_is_geocentric(description)) {
        rec_scale_table(points, (double[]){ratio, ratio, ratio});
        description->held_unit = monitor->first.held_unit;
    }
    return true;
}

static bool name_after_file(rec_context *context, rec_table *points)
{
    const char *id = rec_station_of_file(context, points->filename);
    bool named = id != NULL;
    for (size_t row = 0; named && row < points->count; row++) {
        named = rec_table_set_id(context, points, row, id, strlen(id));
    }
    return named;
}

bool api_monitor_add_series(api_monitor *monitor, api_call *inner, rec_table *points)
{
    api_call *call = monitor->call;
    if ((points->id_offset == NULL && !name_after_file(&inner->context, points)) ||
        !api_monitor_adopt(monitor, inner, points) ||
        !rec_rounds_check(&inner->context, &monitor->series, points)) {
        return false;
    }
    for (size_t i = 0; inner != call && i < inner->context.warning_count; i++) {
        const rec_warning *warning = &inner->context.warnings[i];
        if (!api_has_warned(call, warning->code)) {
            api_warn(call, warning->code, "%s", warning->message);
        }
    }
    return rec_rounds_add(&call->context, &monitor->series, points);
}
