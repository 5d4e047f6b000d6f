#include "solver/core/fields.h"

#include <string.h>

static const char *const names[HM_SIDES][HM_FIELD_KINDS] = {
    [HM_SOURCE] = {"source", "source_covariance", "source_joint_covariance", "weight"},
    [HM_TARGET] = {"target", "target_covariance", "target_joint_covariance", "weight"},
};

const char *hm_field_name(int side, hm_field_kind kind)
{
    return names[side][kind];
}

bool hm_field_at_fault(const helmert_error *error, int *side, hm_field_kind *kind)
{
    for (int row = 0; error->field != NULL && row < HM_SIDES; row++) {
        for (int column = 0; column < HM_FIELD_KINDS; column++) {
            if (strcmp(error->field, names[row][column]) == 0) {
                *side = row;
                *kind = (hm_field_kind)column;
                return true;
            }
        }
    }
    return false;
}
