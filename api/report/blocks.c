#include "api/report/blocks.h"

#include "api/reply/transform.h"
#include "api/report/report.h"
#include "solver/core/algebra.h"
#include "solver/uncertainty/transform.h"

/* As many as fit on a line, with ids of the usual length. */
enum {
    MAX_IDS = 12
};

static void print_ids(api_call *call, const json_t *ids)
{
    rec_append_text(&call->out, "\n    ");
    for (size_t k = 0; k < json_array_size(ids) && k < MAX_IDS; k++) {
        rec_append_text(&call->out, " ");
        api_report_text(call, json_string_value(json_array_get(ids, k)), 0);
    }
    if (json_array_size(ids) > MAX_IDS) {
        rec_printf(&call->out, " and %zu more", json_array_size(ids) - MAX_IDS);
    }
    rec_append_text(&call->out, "\n");
}

void api_report_blocks(api_call *call)
{
    const json_t *list = json_object_get(call->reply, "blocks");
    const char *unit = api_target_unit(call);
    if (json_array_size(list) == 0) {
        return;
    }
    const helmert_block *blocks = call->result->blocks;
    rec_append_text(&call->out, "\nBlocks that each move as one\n");
    for (size_t k = 0; k < json_array_size(list); k++) {
        rec_printf(&call->out, "  %zu: %zu records", k + 1, blocks[k].count);
        if (json_is_object(json_object_get(json_array_get(list, k), "motion"))) {
            hm_relative_motion motion;
            hm_motion_between(&blocks[0].transform, &blocks[k].transform, &motion);
            rec_printf(&call->out, ", moved %.4g%s%s and turned %.3g degrees against block 1",
                       hm_norm(motion.displacement), unit ? " " : "", unit ? unit : "",
                       motion.angle * 180 / HM_PI);
        }
        print_ids(call, json_object_get(json_array_get(list, k), "ids"));
    }
    rec_append_text(&call->out, "  The data cannot tell which block stood still. The option stable "
                                "can: name that block's stations there.\n");
}
