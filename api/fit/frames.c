#include "api/fit/frames.h"

#include <math.h>

const char *const api_error_headings[HELMERT_PARAMETERS] = {"dx",  "dy",  "dz", "drx",
                                                            "dry", "drz", "ds"};

static bool require_poses(api_call *call, const rec_table *records)
{
    for (size_t i = 0; i < records->count; i++) {
        if (records->dimension != 3 || isnan(rec_table_get(records, i, REC_QUATERNION))) {
            return rec_table_fail(&call->context, API_INVALID, records, i, NULL,
                                  "A frame needs a 3-D position and a rotation. For positions "
                                  "alone, use the estimate route.");
        }
    }
    return true;
}

bool api_settle_frames(api_call *call, api_pairs *pairs)
{
    return require_poses(call, &pairs->source) && require_poses(call, &pairs->target) &&
           api_settle_uncertainty(call, &pairs->source, "source", HM_FRAME_COMPONENTS) &&
           api_settle_uncertainty(call, &pairs->target, "target", HM_FRAME_COMPONENTS);
}

static hm_poses view_poses(const rec_table *records)
{
    hm_poses poses;
    memcpy(poses.position, records->column + REC_POSITION, sizeof poses.position);
    memcpy(poses.quaternion, records->column + REC_QUATERNION, sizeof poses.quaternion);
    memcpy(poses.covariance, records->column + REC_POSE_COVARIANCE, sizeof poses.covariance);
    return poses;
}

hm_frames api_view_frames(const api_pairs *pairs)
{
    return (hm_frames){.count = pairs->source.count,
                       .source = view_poses(&pairs->source),
                       .target = view_poses(&pairs->target),
                       .weight = pairs->source.column[REC_WEIGHT],
                       .check_weight = pairs->source.column[REC_CHECK_WEIGHT]};
}
