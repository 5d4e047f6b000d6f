#include <string.h>

#include "server/base/bytes.h"
#include "tests/http/support/process.h"

enum {
    PIECE = 50000,
    PIECES = 800
};

TEST(a_long_upload_is_kept_whole_and_charged_only_for_what_has_arrived)
{
    static char piece[PIECE];
    rec_budget budget = {.limit = 1 << 30};
    bytes body = {.budget = &budget, .limit = 1 << 29};
    for (size_t i = 0; i < PIECES; i++) {
        memset(piece, (int)(i % 127), sizeof piece);
        assert_int_equal(bytes_append(&body, piece, sizeof piece), API_OK);
        assert_in_range(budget.used, body.size, body.size + body.size / 4);
    }
    assert_int_equal(body.size, PIECE * PIECES);
    for (size_t i = 0; i < body.size; i += PIECE / 7) {
        assert_int_equal(body.data[i], i / PIECE % 127);
    }
    bytes_free(&body);
    assert_int_equal(budget.used, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_long_upload_is_kept_whole_and_charged_only_for_what_has_arrived),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
