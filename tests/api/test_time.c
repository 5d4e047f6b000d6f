#include <string.h>

#include "records/dates.h"
#include "tests/support/check.h"

/* The seconds are those of `date -u -d TEXT +%s`. */
TEST(dates_are_read_in_each_form)
{
    const struct {
        const char *text;
        double seconds;
    } cases[] = {{"1970-01-01", 0},
                 {"2024-02-29T12:30:15Z", 1709209815},
                 {"2024-02-29 14:00:15.25+01:30", 1709209815.25},
                 {"2024/02/29t07:30-0500", 1709209800},
                 {"1900-03-01", -2203891200},
                 {"24:060:45015", 1709209815},
                 {"2024:060:45015", 1709209815},
                 {"51:001:00000", -599616000},
                 {"30:000:00000", 1893456000},
                 {"2020.5", 1593648000},
                 {"2021.5", 1625227200}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        double seconds = NAN;
        assert_true(rec_time_read(cases[i].text, strlen(cases[i].text), &seconds));
        assert_near(seconds, cases[i].seconds, 0);
    }
}

TEST(what_is_no_date_is_refused)
{
    const char *texts[] = {"",         "2023-02-29",        "2024-13-01",   "2024-01-01T24:00",
                           "45000",    "2024-01-01T10:00x", "24:367:00000", "01/02/2024",
                           "2024-1-1", "2024-01-01T",       "nan"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        double seconds = 0;
        assert_false(rec_time_read(texts[i], strlen(texts[i]), &seconds));
    }
}

TEST(dates_are_written_in_utc)
{
    char text[REC_TIME_SIZE];
    rec_time_write(1709209815, text);
    assert_string_equal(text, "2024-02-29T12:30:15Z");
    rec_time_write(-0.25, text);
    assert_string_equal(text, "1969-12-31T23:59:59.750Z");
    rec_time_write(59.9999, text);
    assert_string_equal(text, "1970-01-01T00:01:00Z");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dates_are_read_in_each_form),
        cmocka_unit_test(what_is_no_date_is_refused),
        cmocka_unit_test(dates_are_written_in_utc),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
