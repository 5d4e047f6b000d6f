#include "api/fit/solve.h"

#include "solver/core/fields.h"
#include "solver/robust/solve.h"
#include "solver/similarity/estimate.h"

bool api_begin_solving(api_call *call, size_t count, int components, const helmert_options *options)
{
    if (!rec_reserve(&call->context.arena, hm_solve_memory(count, components, options)) ||
        !api_continue(call, "solving", 0, 0)) {
        return false;
    }
    call->summary->solve_seconds -= rec_now();
    return true;
}

/* Whether both sides came from the one input "pairs". */
static bool is_one_list(const api_pairs *pairs)
{
    return strcmp(pairs->source.name, "pairs") == 0;
}

static const rec_table *table_of(const api_pairs *pairs, int side)
{
    return side == HM_SOURCE ? &pairs->source : &pairs->target;
}

/* The member of a record that holds this input; NULL if it is the record as a whole. */
static const char *record_member(const api_pairs *pairs, int side, hm_field_kind kind)
{
    if (kind == HM_JOINT_COVARIANCE_FIELD) {
        return NULL;
    }
    if (is_one_list(pairs) || kind == HM_WEIGHT_FIELD) {
        return hm_field_name(side, kind);
    }
    return kind == HM_COVARIANCE_FIELD ? "covariance" : NULL;
}

static bool fail_at_pair(api_call *call, api_code code, const helmert_error *error,
                         const api_pairs *pairs)
{
    /* An error that names no input is about the sum of both sides' covariances. */
    int side = pairs->source.column[REC_COVARIANCE] ? HM_SOURCE : HM_TARGET;
    hm_field_kind kind = HM_POSITION_FIELD;
    bool named = hm_field_at_fault(error, &side, &kind);
    if (kind == HM_JOINT_COVARIANCE_FIELD && json_object_get(call->document, error->field)) {
        api_fail(call, code, API_AT_OPTION(error->field), "%s", error->message);
    } else {
        rec_table_fail(&call->context, code, table_of(pairs, side), error->index,
                       named ? record_member(pairs, side, kind) : NULL, "%s", error->message);
    }
    return api_blame(call, rec_table_id(&pairs->source, error->index));
}

/* The option that the error names, or else the list that it is about. */
static const char *member_at_fault(const api_call *call, const helmert_error *error,
                                   const api_pairs *pairs)
{
    int side = HM_SOURCE;
    hm_field_kind kind = HM_POSITION_FIELD;
    bool names_input = hm_field_at_fault(error, &side, &kind);
    if (pairs != NULL && is_one_list(pairs) && (names_input || error->field == NULL)) {
        return pairs->source.name;
    }
    if (error->field != NULL && api_option_find(call->request->route, error->field) != NULL) {
        return error->field;
    }
    if (pairs == NULL) {
        return "transforms";
    }
    return error->field != NULL ? table_of(pairs, side)->name : NULL;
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
    helmert_pairs view = api_view_pairs(pairs);
    return hm_joint_memory(&view);
}

bool api_is_sequence(const api_pairs *pairs, const double **time)
{
    bool is_sequence = false;
    *time = NULL;
    for (int side = 0; side < HM_SIDES; side++) {
        const rec_table *records = table_of(pairs, side);
        if (records->description.kind != REC_LIST) {
            is_sequence = true;
            *time = *time ? *time : records->column[REC_EPOCH];
        }
    }
    return is_sequence;
}

helmert_result *api_estimate(api_call *call, const api_pairs *pairs, const helmert_options *options)
{
    helmert_pairs view = api_view_pairs(pairs);
    view.is_sequence = api_is_sequence(pairs, &view.time);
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
