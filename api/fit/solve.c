#include "api/fit/solve.h"

#include <stdio.h>

bool api_begin_solving(api_call *call, size_t count, int components, const helmert_options *options)
{
    /* The tests and the method's own columns; a robust fit's; the result's. */
    size_t columns = 5 + (options->robust != HELMERT_ROBUST_NONE ? 8 : 0) +
                     (options->residuals ? (size_t)components + 6 : 0);
    if (!rec_reserve(&call->context.arena, count * columns * sizeof(double)) ||
        !api_continue(call, "solving", 0, 0)) {
        return false;
    }
    call->summary->solve_seconds -= rec_now();
    return true;
}

static bool starts_with(const char *text, const char *prefix)
{
    return text != NULL && strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool fail_at_pair(api_call *call, api_code code, const helmert_error *error,
                         const api_pairs *pairs)
{
    const char *field = error->field;
    bool target = field ? starts_with(field, "target") : !pairs->source.column[REC_COVARIANCE];
    const rec_table *records = target ? &pairs->target : &pairs->source;
    bool joint = field != NULL && strstr(field, "joint") != NULL;
    const char *key = joint ? NULL : field;
    if (key != NULL && strcmp(records->name, "pairs") != 0) {
        key = strstr(key, "covariance") ? "covariance" : starts_with(key, "weight") ? key : NULL;
    }
    if (joint && json_object_get(call->document, field) != NULL) {
        api_fail(call, code, API_AT_OPTION(field), "%s", error->message);
    } else {
        rec_table_fail(&call->context, code, records, error->index, key, "%s", error->message);
    }
    return api_blame(call, rec_table_id(&pairs->source, error->index));
}

/* The option that the error names, or else the list that it is about. */
static const char *member_at_fault(const api_call *call, const helmert_error *error,
                                   const api_pairs *pairs)
{
    if (pairs != NULL && strcmp(pairs->source.name, "pairs") == 0 &&
        (error->field == NULL || starts_with(error->field, "source") ||
         starts_with(error->field, "target"))) {
        return "pairs";
    }
    if (error->field != NULL && api_option_find(call->request->route, error->field) != NULL) {
        return error->field;
    }
    if (pairs == NULL) {
        return "transforms";
    }
    return error->field == NULL                  ? NULL
           : starts_with(error->field, "target") ? pairs->target.name
                                                 : pairs->source.name;
}

bool api_end_solving(api_call *call, bool solved, const helmert_error *error,
                     const api_pairs *pairs)
{
    static const api_code codes[] = {
        [HELMERT_OK] = API_INVALID,
        [HELMERT_INVALID] = API_INVALID,
        [HELMERT_TOO_FEW_POINTS] = API_TOO_FEW_POINTS,
        [HELMERT_INVALID_COVARIANCE] = API_INVALID_COVARIANCE,
        [HELMERT_DEGENERATE] = API_DEGENERATE,
        [HELMERT_NO_CONSENSUS] = API_NO_CONSENSUS,
        [HELMERT_STOPPED] = API_DEADLINE_EXCEEDED,
        [HELMERT_NO_MEMORY] = API_OVERLOADED,
    };
    call->summary->solve_seconds += rec_now();
    if (solved) {
        return true;
    }
    api_code code = codes[error->status];
    if (error->status == HELMERT_STOPPED || error->status == HELMERT_NO_MEMORY) {
        return api_continue(call, "solving", 0, 0) &&
               api_fail(call, code, REC_NOWHERE, "%s", error->message);
    }
    if (error->index == HELMERT_NO_INDEX) {
        const char *member = member_at_fault(call, error, pairs);
        const rec_path *path = REC_KEY(NULL, member);
        return api_fail(call, code, REC_AT(member ? path : NULL), "%s", error->message);
    }
    if (pairs == NULL) {
        return api_fail(call, code, REC_AT(REC_INDEX(REC_KEY(NULL, "transforms"), error->index)),
                        "%s", error->message);
    }
    return fail_at_pair(call, code, error, pairs);
}

size_t api_joint_workspace(const api_pairs *pairs)
{
    size_t rows = pairs->source.count * (size_t)pairs->source.dimension;
    return pairs->source.joint || pairs->target.joint ? rows * rows * sizeof(double) : 0;
}

helmert_result *api_estimate(api_call *call, const api_pairs *pairs, const helmert_options *options)
{
    helmert_pairs view = api_view_pairs(pairs);
    size_t workspace = api_joint_workspace(pairs);
    helmert_result *result = NULL;
    helmert_error error;
    if (rec_reserve(&call->context.arena, workspace) &&
        api_begin_solving(call, view.count, view.dimension, options)) {
        helmert_estimate(&view, options, &result, &error);
        rec_unreserve(&call->context.arena, workspace);
        api_end_solving(call, result != NULL, &error, pairs);
    }
    return result;
}
