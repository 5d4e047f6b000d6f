#include "api/fit/blocks.h"

#include "api/reply/transform.h"
#include "records/core/number.h"
#include "solver/core/algebra.h"
#include "solver/geodesy/ellipsoid.h"
#include "solver/uncertainty/transform.h"

static json_t *json_ids(const helmert_block *block, const rec_table *records)
{
    json_t *ids = json_array();
    for (size_t k = 0; k < block->count; k++) {
        char digits[REC_NUMBER_SIZE];
        json_array_append_new(ids,
                              json_string_nocheck(rec_row_id(records, block->pairs[k], digits)));
    }
    return ids;
}

/* A block's transform reads and writes points as the fit's own does. */
static json_t *json_transform(const api_call *call, const helmert_block *block)
{
    static const char *const sides[] = {"source", "target"};
    json_t *object = api_json_transform(&block->transform);
    const json_t *fitted = json_object_get(call->reply, "transform");
    for (int side = 0; side < REC_SIDES; side++) {
        json_t *description = json_object_get(fitted, sides[side]);
        if (description != NULL) {
            api_set(object, sides[side], json_incref(description));
        }
    }
    return object;
}

static json_t *json_motion(const helmert_block *first, const helmert_block *block, bool enu)
{
    int dimension = block->transform.dimension;
    hm_relative_motion motion;
    hm_motion_between(&first->transform, &block->transform, &motion);
    json_t *object = json_object();
    api_set(object, "at", api_json_vector(motion.at, dimension));
    api_set(object, "displacement", api_json_vector(motion.displacement, dimension));
    api_set(object, "displacement_sigma", api_json_vector(motion.sigma, dimension));
    if (enu) {
        double axes[3][3];
        double local[3];
        hm_enu_axes(motion.at, axes);
        hm_times(axes, motion.displacement, local);
        api_set(object, "enu", api_json_vector(local, 3));
    }
    api_set_number(object, "angle_deg", motion.angle * 180 / HM_PI);
    api_set_number(object, "scale_ppm", 1e6 * (motion.scale - 1));
    return object;
}

void api_reply_blocks(api_call *call, const helmert_result *result, const api_pairs *pairs)
{
    if (result->block_count == 0) {
        return;
    }
    bool enu = rec_table_has_local_axes(&pairs->target);
    /* A site calibration is more than the similarity that a block holds. */
    bool site = json_object_get(json_object_get(call->reply, "transform"), "site") != NULL;
    json_t *blocks = json_array();
    for (size_t k = 0; k < result->block_count; k++) {
        const helmert_block *block = &result->blocks[k];
        json_t *object = json_object();
        api_set(object, "ids", json_ids(block, &pairs->source));
        api_set(object, "transform", site ? json_null() : json_transform(call, block));
        api_set(object, "motion",
                k == 0 || site ? json_null() : json_motion(result->blocks, block, enu));
        json_array_append_new(blocks, object);
    }
    api_set(call->reply, "blocks", blocks);
}
