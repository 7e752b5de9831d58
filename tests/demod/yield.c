#include "tests/demod/yield.h"

#include "apps/options/groups.h"
#include "tests/unit.h"

#include <stdio.h>
#include <string.h>

uint64_t whole_of(const char *options, ...)
{
    char text[256];
    va_list arguments;
    va_start(arguments, options);
    vsnprintf(text, sizeof text, options, arguments);
    va_end(arguments);
    print_message("%s: ", text);

    char *words[32];
    int count = 0;
    for (char *rest = text; rest != NULL; count++) {
        words[count] = strsep(&rest, " ");
    }
    struct sweep sweep;
    struct command_line line = {.usage = ""};
    add_sweep_options(&line, &sweep);
    assert_true(options_parse(&line, count, words));
    sweep.generation = strcmp(words[0], "sgb") == 0 ? GENERATION_SGB : GENERATION_FGB;

    static struct curve curve;
    struct error error;
    assert_true(sweep_complete(&sweep, &error));
    sweep_begin_curve(&sweep, &curve);
    assert_true(sweep_run(&sweep, (struct sweep_listener){0}, &curve, &error));
    const struct tally tally = curve_total(&curve).tally;
    print_message("%u whole\n", (unsigned)tally.whole);
    assert_int_equal(tally.sent, curve.count * sweep.trials);
    assert_int_equal(tally.wrong, 0);
    assert_int_equal(tally.doubled, 0);
    return tally.whole;
}
